# The image holds the project, installed, in /app. The claim must allow ReadWriteMany, and start empty.
# Apply the first job, wait for it to complete, then apply the second, which gives the verdict:
#   kubectl apply -f kubernetes-job.yml -l step=shards && kubectl wait --for=condition=complete --timeout=30m job/test-shards
#   kubectl apply -f kubernetes-job.yml -l step=merge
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
