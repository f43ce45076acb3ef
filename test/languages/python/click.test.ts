import { expect, test } from "vitest";
import { namesOf, paramsOf, read, warningsOf } from "./support.ts";

const command = (decorators) => `import click\n@click.command()\n${decorators}\ndef main(): pass\nmain()\n`;

test.each([
  ['option("-o", "--out-dir", "folder", help="Where")', "out-dir", { aliases: ["o"], description: "Where" }],
  ['option("-j", "jobs", default=2)', "jobs", { type: "integer", default: "2" }],
  ['option("--ratio", type=click.FloatRange(0, 1))', "ratio", { type: "number", min: 0, max: 1 }],
  ['option("--port", type=click.IntRange(min=0, min_open=True))', "port", { min: 1, max: undefined }],
  ['option("--port", type=click.IntRange(0, 9, clamp=True))', "port", { type: "integer" }],
  [
    'option("--mode", type=click.Choice(["a", "b"]), required=True)',
    "mode",
    { choices: ["a", "b"], required: true },
  ],
  ['option("--out", type=click.Path(exists=True))', "out", { type: "path" }],
  ['option("--out", type=click.Path(allow_dash=True))', "out", { type: undefined }],
  [
    'option("--sign/--no-sign", "-s/-S", default=True)',
    "sign",
    { default: "true", channel: { off: "--no-sign" } },
  ],
  ['option("--upper", "case", flag_value="upper")', "upper", { type: "boolean" }],
  ['option("--tag", multiple=True, default=["a"])', "tag", { type: "list", default: ["a"] }],
  [
    'option("--token", required=True, envvar="TOKEN", hide_input=True)',
    "token",
    { required: false, secret: true },
  ],
  ["confirmation_option()", "yes", { type: "boolean" }],
  ['argument("SOURCE")', "source", { required: true }],
  ['argument("source", default=".")', "source", { required: false, default: "." }],
  ['argument("files", nargs=-1, required=True)', "files", { type: "list", required: true }],
  ['argument("words", nargs=-1, type=click.UNPROCESSED)', "words", { rest: true, required: false }],
])("click.%s", (written, name, expected) => {
  const script = command(`@click.${written}`);
  expect([namesOf(script), warningsOf(script)]).toEqual([[name], []]);
  expect(paramsOf(script)[name]).toMatchObject(expected);
});

test("options are followed through names and the script's own decorators", () => {
  const script = `
    import functools
    from click import command, option, pass_context, version_option
    loud = option("--loud", is_flag=True)
    def common(f):
        @option("--site")
        @functools.wraps(f)
        def wrapper(**values):
            return f(**values)
        return option("--zone")(wrapper)
    @command
    @version_option("1")
    @loud
    @common
    @pass_context
    def main(context, **values):
        """Ships it.

        More."""
    main()`;
  expect(namesOf(script)).toEqual(["loud", "zone", "site"]);
  expect(read(script)).toMatchObject({ description: "Ships it.", problems: [] });
});

test("a group's commands are one parameter", () => {
  const script = `
    import click
    @click.group()
    def cli(): pass
    @cli.command("up")
    @click.option("--force", is_flag=True)
    def push(force): pass
    @click.command()
    def pull_all(): pass
    cli.add_command(pull_all)
    cli()`;
  expect(paramsOf(script)).toMatchObject({
    command: { choices: ["up", "pull-all"], required: true },
    force: { onlyWith: { name: "command", values: ["up"] } },
  });
});

test.each([
  ["@shared.options", "any options that this decorator adds"],
  ["@click.option(*flags)", "its arguments are computed"],
  ['@click.option("--check", is_flag=True, default=True)', "depends on click's version"],
])("%s is a warning", (decorator, message) => {
  expect(warningsOf(command(decorator))).toEqual([expect.stringContaining(message)]);
  expect(read(command(decorator))).toMatchObject({ params: [], rest: true });
});
