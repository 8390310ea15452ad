# Three shards, then one job that gives the verdict.
stages: [test, report]

default:
  image: node:24
  before_script:
    - npm ci

shard:
  stage: test
  parallel: 3
  script:
    - npx inquest --shard "$CI_NODE_INDEX/$CI_NODE_TOTAL" --reporter "json=shards/$CI_NODE_INDEX.json"
  artifacts:
    when: always
    paths: [shards]

merge:
  stage: report
  when: always
  script:
    - npx inquest merge shards/*.json --reporter junit=junit.xml
  artifacts:
    when: always
    reports:
      junit: junit.xml
