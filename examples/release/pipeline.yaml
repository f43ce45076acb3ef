steps:
  version:
    outputs: [version]
  check:
    parallel: true
  check/test:
    matrix: { database: [sqlite, postgres] }
  publish:
    needs: [version, check]
    manual: true
    confirm: Publish this release?
    params:
      token: { secret: true, required: true, env: RELEASE_TOKEN }
  clean:
    always: true
