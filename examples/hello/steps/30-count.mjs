import { parseArgs } from "node:util";

const { values } = parseArgs({ options: { name: { type: "string", default: "" } } });
console.log(`${values.name} has ${values.name.length} letters`);
