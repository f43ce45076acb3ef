description: Checks that read the code without running it
parallel: true
