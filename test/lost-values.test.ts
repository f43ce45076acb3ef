import { expect, test } from "vitest";
import { planning } from "./support/planning.ts";

test("a value with a system variable's name is not sent, and the run says so", async () => {
  const { splat } = planning({
    "pipeline.yaml": `
      params: { lang: {} }
      steps:
        a: { params: { user: {}, xdg-dir: { default: x } }, with: { tz: UTC } }
        b: { params: { hostname: {} } }`,
    "steps/a.sh": 'echo "$USER"',
    "steps/b.ps1": "param($Other)",
  });
  const { stdout, stderr } = await splat("-q --user deploy --hostname web --lang fr", {
    env: { USER: "me" },
  });
  expect(stdout).toBe("me");
  for (const name of ["user", "xdg-dir", "tz", "hostname", "lang"]) {
    expect(stderr).toContain(`the value of "${name}" is not sent`);
  }
  expect(stderr).toContain('env: { USER: "${user}" }');
});

test("there is no warning where such a value arrives by another way", async () => {
  const { splat } = planning({
    "pipeline.yaml": `
      params: { user: {} }
      steps:
        a: { run: 'echo "$USER"', params: { user: {} }, env: { USER: "\${user}" } }
        b: { run: 'echo "$LOGIN"', params: { user: {} }, with: { login: "\${user}" } }
        c: { run: [echo, "\${user}"], params: { user: {} } }`,
  });
  expect(await splat("-q --user deploy")).toEqual({ stdout: "deploy\ndeploy\ndeploy", stderr: "", code: 0 });
});

test("a default that replaces a variable from dotenv, env or the environment is reported", async () => {
  const { splat } = planning({
    "pipeline.yaml": `
      steps:
        a: { run: 'echo "$PORT"', dotenv: .env, params: { port: { default: 80 } } }
        b: { run: 'echo "$PORT"', env: { PORT: 1 }, params: { port: { default: 80 } } }
        c: { run: "printenv ZONE", params: { zone: { default: eu } } }
        d: { run: 'echo "$PORT"', dotenv: .env, params: { port: { default: 80, env: PORT } } }
        e: { run: 'echo "\${PORT:-80}"', dotenv: .env }`,
    ".env": "PORT=9000",
  });
  const { stdout, stderr } = await splat("-q a b c", { env: { ZONE: "us" } });
  expect(stdout).toBe("80\n80\neu");
  expect(stderr).toContain('PORT from "dotenv" is overwritten by the default of "port"');
  expect(stderr).toContain('PORT from "env" is overwritten');
  expect(stderr).toContain("the inherited ZONE is overwritten");
  expect(await splat("-q d e")).toEqual({ stdout: "9000\n9000", stderr: "", code: 0 });
  expect(await splat("-q a --port 1")).toEqual({ stdout: "1", stderr: "", code: 0 });
});

test("~ in a path is the home folder, from every source", async () => {
  const { output, path, root } = planning({
    "pipeline.yaml": `
      values: { b: "~" }
      steps:
        s:
          run: 'echo $A $B $C $D $E $TEXT "$PWD" "$FROM_HOME"'
          cwd: ~/sub
          dotenv: ~/.env
          when: exists("~/sub")
          params:
            a: { type: path, default: ~/a }
            b: { type: path }
            c: { type: path, env: C_DIR }
            d: { type: list, items: path }
            e: { type: path }
            text: { default: ~/t }`,
    "v.json": '{ "e": "~/e" }',
    "home/sub/keep": "",
    "home/.env": "FROM_HOME=yes",
  });
  const HOME = path("home");
  expect(await output("-q --d=~/d --d=./~ --d=~x --values v.json", { env: { HOME, C_DIR: "~/c" } })).toBe(
    `${HOME}/a ${HOME} ${HOME}/c ${HOME}/d ${root}/~ ${root}/~x ${HOME}/e ~/t ${HOME}/sub yes`,
  );
});
