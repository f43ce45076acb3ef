import type { Param } from "../../model/declaration.ts";
import { isOn, type ParamBlock } from "./param-block.ts";
import type { ParamContext } from "./parameter.ts";

const ACTIONS = {
  ErrorAction: "ea",
  WarningAction: "wa",
  InformationAction: "infa",
  ProgressAction: "proga",
};
const VARIABLES = {
  ErrorVariable: "ev",
  WarningVariable: "wv",
  InformationVariable: "iv",
  OutVariable: "ov",
  PipelineVariable: "pv",
};

/** The parameters that PowerShell adds to an advanced script. Help shows only `Verbose` and `WhatIf`. */
export function listCommonParams(block: ParamBlock, { script, membersOf }: ParamContext): Param[] {
  const binding = block.attributes.find(({ name }) => name === "cmdletbinding");
  const named = { at: script.placeOf(binding?.start ?? block.start), channel: { via: "named" } } as const;
  const flag = { ...named, type: "boolean" } as const;
  const text = { ...named, common: true, type: "string" } as const;
  const action = { ...text, ...membersOf("System.Management.Automation.ActionPreference") };
  const params: Param[] = [
    { name: "Verbose", commonAlias: "vb", description: "Show the script's verbose messages", ...flag },
    { name: "Debug", commonAlias: "db", common: true, ...flag },
    ...Object.entries(ACTIONS).map(([name, commonAlias]) => ({ name, commonAlias, ...action })),
    ...Object.entries(VARIABLES).map(([name, commonAlias]) => ({ name, commonAlias, ...text })),
    {
      name: "OutBuffer",
      commonAlias: "ob",
      common: true,
      type: "integer",
      min: 0,
      max: 2 ** 31 - 1,
      ...named,
    },
  ];
  if (!binding || !isOn(binding, "supportsshouldprocess")) return params;
  return [
    ...params,
    { name: "WhatIf", commonAlias: "wi", description: "Show what the script would do", ...flag },
    { name: "Confirm", commonAlias: "cf", common: true, ...flag },
  ];
}
