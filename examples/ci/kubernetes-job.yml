# The image holds the project, installed, in /app. The claim must allow ReadWriteMany, and start empty.
# This script runs the shards and then the merge, and fails if either does. `kubectl wait` cannot wait for one of two
# conditions, so it polls, for up to 30 minutes a job.
#   set -e
#   run_job() {
#     kubectl apply -f kubernetes-job.yml -l "step=$1" || return 1
#     for _ in $(seq 360); do
#       case "$(kubectl get "job/test-$1" -o 'jsonpath={.status.conditions[?(@.status=="True")].type}')" in
#         *Failed*) kubectl logs --tail=-1 -l "job-name=test-$1"; return 1 ;;
#         *Complete*) return 0 ;;
#       esac
#       sleep 5
#     done
#     return 1
#   }
#   kubectl delete -f kubernetes-job.yml --ignore-not-found
#   run_job shards
#   run_job merge
apiVersion: batch/v1
kind: Job
metadata:
  name: test-shards
  labels: { step: shards }
spec:
  completionMode: Indexed
  completions: 3
  parallelism: 3
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: test
          image: your-project:latest
          env: [{ name: CI, value: "true" }]
          command: [sh, -c]
          # The index starts at 0. Failed tests (status 1) are for the merge to report, not for Kubernetes to retry.
          args:
            - npx inquest --shard "`expr $JOB_COMPLETION_INDEX + 1`/3" --reporter "json=shards/$JOB_COMPLETION_INDEX.json" || [ $? = 1 ]
          workingDir: /app
          volumeMounts: [{ name: reports, mountPath: /app/shards }]
      volumes: [{ name: reports, persistentVolumeClaim: { claimName: test-reports } }]
---
apiVersion: batch/v1
kind: Job
metadata:
  name: test-merge
  labels: { step: merge }
spec:
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: merge
          image: your-project:latest
          command: [sh, -c]
          args:
            - npx inquest merge shards/*.json --reporter junit=shards/junit.xml
          workingDir: /app
          volumeMounts: [{ name: reports, mountPath: /app/shards }]
      volumes: [{ name: reports, persistentVolumeClaim: { claimName: test-reports } }]
