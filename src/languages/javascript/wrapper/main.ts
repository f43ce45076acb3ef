// The process of one step. Each file of this folder that is required as `.cjs` is a bundle of its own,
// so that a step pays only for what it uses.
import { Interrupts } from "./interrupts.ts";
import { prepareLoad } from "./load.ts";
import { perform } from "./perform.ts";
import { writeWithoutQueueing } from "./streams.ts";

writeWithoutQueueing();
void perform(prepareLoad, new Interrupts());
