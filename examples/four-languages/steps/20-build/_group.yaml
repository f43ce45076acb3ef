description: Compile and bundle
values:
  minify: true
