import { expect, test } from "vitest";
import { invoke } from "./support.ts";

const windows = (programs) => ({
  os: "windows",
  assets: "C:\\splat",
  hasProgram: (name) => programs.includes(name),
});
const flags = ["-NoProfile", "-ExecutionPolicy", "Bypass", "-File", "C:\\splat\\call.ps1"];

test("Windows uses pwsh where there is one, and Windows PowerShell otherwise", () => {
  expect(invoke("", { world: windows(["pwsh"]) }).argv).toEqual(["pwsh", ...flags]);
  expect(invoke("", { world: windows([]) }).argv).toEqual(["powershell.exe", ...flags]);
});

test.each([
  ["/usr/bin/env pwsh", "pwsh -NoProfile"],
  ["/usr/bin/env -S pwsh -nop -NonInteractive", "pwsh -nop -NonInteractive"],
  ["/opt/pwsh -File", "/opt/pwsh -NoProfile"],
  ["pwsh -NoProfile -Command", "pwsh -NoProfile"],
])("the interpreter %s is honoured", (written, started) => {
  const { argv } = invoke("", { interpreter: written.split(" "), world: { assets: "/dist" } });
  expect(argv.join(" ")).toBe(`${started} -File /dist/call.ps1`);
});

test("values are shown as they would be typed, and are not in the command", () => {
  const values = { Name: "shop", Sign: true, Fast: false, Tags: ["a", "b"], Owner: null };
  const { argv, shown } = invoke("param($Name, [switch]$Sign, [bool]$Fast, $Tags, $Owner)", { values });
  expect(shown.join(" ")).toBe("pwsh /a.ps1 -Name shop -Sign -Fast:$false -Tags a,b -Owner:$null");
  expect(argv).toEqual(invoke("").argv);
});

test.each([
  ["int", 2147483647, 2147483648],
  ["System.Byte", 255, -1],
  ["sbyte", -128, 128],
  ["uint16[]", [65535], [1, 65536]],
  ["Nullable[long]", 2n ** 63n - 1n, 2n ** 63n],
  ["scriptblock", null, "Get-Date"],
])("[%s] takes what it can hold", (type, good, bad) => {
  const problemsOf = (N) => invoke(`param([${type}]$N)`, { values: { N } }).problems;
  expect(problemsOf(good)).toEqual([]);
  expect(problemsOf(bad)).toMatchObject([{ severity: "error", about: "N" }]);
});

test("Windows PowerShell stands in for a missing pwsh, and does not get its modules", () => {
  const kept = ["C:\\Program Files\\WindowsPowerShell\\Modules", "D:\\mine"];
  const PSModulePath = ["C:\\Users\\a\\Documents\\PowerShell\\Modules", "C:\\pwsh7\\Modules", ...kept].join(
    ";",
  );
  const kindOf = (path) => (path === "C:\\pwsh7\\pwsh.exe" ? "file" : undefined);
  const start = (programs) =>
    invoke("", {
      interpreter: ["/usr/bin/env", "pwsh"],
      world: { ...windows(programs), env: { PSModulePath }, kindOf },
    });
  expect([start([]).argv[0], start([]).env]).toEqual(["powershell.exe", { PSModulePath: kept.join(";") }]);
  expect([start(["pwsh"]).argv[0], start(["pwsh"]).env]).toEqual(["pwsh", {}]);
});
