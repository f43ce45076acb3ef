import { buildCommand } from "../../tools/lib/checkout.mjs";
import { putToolsOnPath } from "../../tools/lib/prerequisites.mjs";

export default function setup() {
  putToolsOnPath();
  buildCommand();
}
