params:
  configuration: { choices: [Debug, Release], default: Debug }

values:
  out-dir: "out/${configuration}"

profiles:
  ci: { configuration: Release, workers: 8 }
