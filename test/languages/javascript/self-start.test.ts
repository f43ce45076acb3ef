import { expect, test } from "vitest";
import { outline, read } from "./support.ts";

const roleOf = (text) => read(text).details.role;
const PLAIN = "function main(folder) {}\nmodule.exports = main;\n";
const NAMED = "export default function main({ stage }) {}\n";

const STARTS = [
  "main();",
  "await main().catch(console.error);",
  "void main.call(null);",
  "const result = await main();",
  "process.exitCode = main();",
  "const alias = main; try { alias(); } finally {}",
  "(async () => { await main(); })();",
  "function cli() { run(); } function run() { run(); main(); } cli();",
  "Promise.resolve().then(main);",
  "const timer = setTimeout(main.bind(null));",
  "program.action((options) => main(options)).parse();",
  "const wrapped = retry(main); wrapped();",
  "const attempt = (task) => task(); const code = attempt(main);",
  "const commands = { main }; commands[process.argv[2]]();",
  "class Cli { run() { main(); } } new Cli().run();",
  "if (process.env.NODE_ENV !== 'test') main();",
  "for (const name of names) main(name);",
  "for (const task of [main]) await task();",
  "const tasks = []; tasks.push(main); for (const task of tasks) task();",
  "for (const [name, task] of Object.entries({ main })) task();",
  "const tasks = new Map([['go', main]]); tasks.get('go')();",
  "const tasks = {}; tasks.go = main; tasks.go();",
  "let go; go = main; go();",
  "const tasks = []; tasks.push(main); tasks.forEach((task) => task());",
  "const { go } = { go: main }; go();",
  "const make = () => async () => main(); await make()();",
  "process.once('beforeExit', main);",
];

const GUARDS = [
  "if (require.main === module) main();",
  "if (!module.parent) main();",
  "require.main === module && main();",
  "if (require.main !== module) return;\nmain();",
  "if (import.meta.main) await main();",
  "const { main: isMain } = import.meta; if (isMain) main();",
  "if (process.argv[1] === fileURLToPath(import.meta.url)) main();",
  "const [, script] = process.argv; if (script.endsWith('step.ts')) main();",
  "function isDirect() { return process.argv.at(1) === __filename; } if (isDirect()) main();",
  "import esMain from 'es-main'; if (esMain(import.meta)) main();",
  "runIfMain(import.meta.url, main);",
  "if (require.main === module) require('./cli').run();",
];

const IDLE = [
  "setUp();",
  "const tasks = [main]; tasks.push(other);",
  "for (const task of [main]) task.name.trim();",
  "const { go, stop } = { go: main, stop() {} }; stop();",
  "const tasks = {}; tasks.go = main; tasks.list = () => {}; tasks.list();",
  "let go; go = main; go.toString();",
  "main.description = main.name.toUpperCase();",
  "Object.assign(main, { again: () => main() });",
  "function retry() { main(); }",
  "export const handler = wrap(main);",
  "const twice = (task) => () => task(); const both = twice(main);",
  "const tasks = []; tasks.push(main); tasks.join();",
  "function remember(task) { all[task.name] = task; } remember(main);",
  "process.on('SIGHUP', () => main());",
  "const name = basename(process.argv[1]); console.log(name);",
  "if (existsSync(new URL('.env', import.meta.url))) load();",
  "const isMain = require.main === module && !quiet;",
  "if (!process.env.SPLAT_STEP) main();",
];

test.each(STARTS)("%j starts the script, whatever its function takes", (line) => {
  expect([roleOf(PLAIN + line), roleOf(NAMED + line)]).toEqual(["script", "script"]);
});

test.each(GUARDS)("%j starts the script, unless its function takes named values", (line) => {
  expect([roleOf(PLAIN + line), roleOf(NAMED + line)]).toEqual(["script", "function"]);
});

test.each(IDLE)("%j leaves the call to splat", (line) => {
  expect([roleOf(PLAIN + line), roleOf(NAMED + line)]).toEqual(["function", "function"]);
});

test.each([
  ["() {}", "script"],
  ["(argv = process.argv.slice(2)) { argv.length; argv[0]; argv.includes('-v'); }", "script"],
  ["(from: string, to: string) {}", "script"],
  ["(options = {}) {}", "function"],
  ["(options: { stage: string }) {}", "function"],
  ["(options) { const { stage } = options; }", "function"],
  ["(options) { options.stage; }", "function"],
])("a guarded function %s makes a %s", (signature, role) => {
  expect(roleOf(`export default function main${signature}\nif (import.meta.main) main();`)).toBe(role);
});

test.each([
  ["const main = retry(run); export default main; main();", "script"],
  ["function run() {} module.exports = retry(run); if (require.main === module) run();", "script"],
  ["module.exports = () => {}; module.exports();", "script"],
  ["exports = module.exports = () => {}; exports();", "script"],
  ["const app = express(); app.listen(0); export default app;", "script"],
  ["const task = create(); task.describe('x'); export default task;", "unknown"],
])("%j makes a %s", (text, role) => expect(roleOf(text)).toBe(role));

test.each([
  ["process.exit(main(parse()));", true],
  ["process.exitCode = (await main(parse())) ?? 0;", true],
  ["{ const code = await main(parse()); process.exit(code); }", true],
  ["main(parse()).then(process.exit);", true],
  ["main(parse()).then((code) => { process.exitCode = code; }).catch(report);", true],
  ["main(parse()).then(console.log, (error) => process.exit(error.code));", false],
  ["{ const count = main(parse()); process.exit(count > 0 ? 0 : 1); }", false],
])("the guard %j exits with the function's result: %s", (call, exitsWithResult) => {
  const { details } = read(`${NAMED}if (import.meta.main) ${call}`);
  expect(details.skippedGuard).toEqual({ passesValues: true, exitsWithResult });
});

test("a script that starts itself takes what a plain script does", () => {
  expect(outline(read(`${NAMED}main({ stage: process.env.REGION });`))).toEqual(["REGION"]);
});
