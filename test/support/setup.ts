import { buildCommand } from "../../tools/lib/checkout.mjs";
import { prepareEnvironment } from "../../tools/lib/prerequisites.mjs";

export default function setup() {
  prepareEnvironment();
  buildCommand();
}
