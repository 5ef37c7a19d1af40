name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-latest
    # The scripts take Chromium and InfluxDB from apt. Ubuntu's Chromium is only a snap.
    container:
      image: debian:bookworm
      options: --init --shm-size=1g
    timeout-minutes: 60
    steps:
      - name: Install what the scripts start from
        run: >-
          apt-get update -qq &&
          apt-get install -y -qq --no-install-recommends ca-certificates git python3 python3-venv
      - uses: actions/checkout@v5
      - run: .ci/run
