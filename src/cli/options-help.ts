import yargs from "yargs";
import { OPTIONS, type Option, spell } from "./options.ts";

/** The options section of `--help`. yargs only lays it out: cli/parse/ reads the command line. */
export async function optionsHelp(width: number): Promise<string> {
  const layout = yargs()
    .locale("en")
    .help(false)
    .version(false)
    .usage("")
    .wrap(Number.isFinite(width) ? width : null);
  for (const option of OPTIONS) {
    const { short, group, description } = option;
    layout.option(optionLabel(option), { alias: short, group, description });
  }
  return (await layout.getHelp()).replace(/ +$/gm, "").replaceAll("--C DIR", "-C DIR ").trim();
}

function optionLabel(option: Option): string {
  return [spell(option).replace(/^-+/, ""), option.value].filter(Boolean).join(" ");
}
