name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      matrix:
        node: [20, 24]
    container: node:${{ matrix.node }}-bookworm
    steps:
      - uses: actions/checkout@v4
        with:
          path: orrery
      # The tests read public data and the openCypher TCK from a folder `shared` beside the checkout.
      # The data may not be redistributed here, so name a repository that holds it: see CONTRIBUTING.md.
      - uses: actions/checkout@v4
        with:
          repository: ${{ vars.SHARED_REPOSITORY }}
          token: ${{ secrets.SHARED_TOKEN || github.token }}
          path: shared
      - run: bash orrery/.ci/run
