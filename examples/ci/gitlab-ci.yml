# Three shards, then one job that gives the verdict.
stages: [test, report]

default:
  image: node:24
  before_script:
    - npm ci

shard:
  stage: test
  parallel: 3
  variables:
    INQUEST_CACHE_DIR: $CI_PROJECT_DIR/.inquest
  # Whoever can write to this cache can make a failing test pass. Keep "Use separate caches for protected branches" on.
  cache:
    key: inquest-$CI_NODE_INDEX
    paths: [.inquest/reuse]
  script:
    - mkdir -p .inquest && chmod go-w .inquest
    - npx inquest --reuse --shard "$CI_NODE_INDEX/$CI_NODE_TOTAL" --reporter "json=shards/$CI_NODE_INDEX.json"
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
