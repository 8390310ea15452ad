# Three shards, then one job that gives the verdict.
name: test
on: [push, pull_request]

jobs:
  shard:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3]
    env:
      SHARD: ${{ matrix.shard }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24, cache: npm }
      - run: npm ci
      # Whoever can write to this cache can make a failing test pass. What a pull request saves never reaches its base branch.
      - uses: actions/cache@v4
        with:
          path: node_modules/.cache/inquest/reuse
          key: inquest-${{ matrix.shard }}-${{ github.sha }}
          restore-keys: inquest-${{ matrix.shard }}-
      - run: npx inquest --reuse --shard "$SHARD/3" --reporter "json=shards/$SHARD.json"
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: shard-${{ matrix.shard }}
          path: shards

  merge:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24, cache: npm }
      - run: npm ci
      - uses: actions/download-artifact@v4
        with: { pattern: shard-*, path: shards, merge-multiple: true }
      - run: npx inquest merge shards/*.json --reporter junit=junit.xml
