# splat's own build. `npm test` runs the default; `npm start -- --list` shows the rest.
default: [check, test]
strict: true

steps:
  check/lint:
    sources:
      - "{src,test,tools,steps,examples,bench}/**"
      - "*.{json,mjs,yaml}"
      - .gitignore
      - "!**/node_modules"
  check/types:
    sources: ["src/**", tsconfig.json, package.json, package-lock.json]
  pack:
    needs: [check, test]
    manual: true
