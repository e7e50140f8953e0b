// The request as a program. A key is never written out: the program reads it from VIEWPIPE_KEY.

import { addressOf } from "../api.js";
import { asJson, asPython } from "./json-text.js";

const isPicture = (route) => route === "v1/render";

export function fileName({ route, query, request }) {
  return isPicture(route) ? `picture.${formatOf(request)}` : `${route.split("/").at(-1)}.${query?.format ?? "json"}`;
}

function formatOf(request) {
  const format = String(request.image?.format).toLowerCase();
  return ["jpeg", "webp", "svg", "npy", "npz"].includes(format) ? format : "png";
}

export function asCurl({ base, route, query, request, needsKey }) {
  const parts = [
    `curl --fail-with-body '${(base + addressOf({ route, query })).replaceAll("'", "%27")}'`,
    ...(needsKey ? ['-H "Authorization: Bearer $VIEWPIPE_KEY"'] : []),
    "-H 'Content-Type: application/json'",
    `-o ${fileName({ route, request })} --data-binary @- <<'JSON'`,
  ];
  return `${parts.join(" \\\n  ")}\n${asJson(request)}\nJSON\n`;
}

export function asPythonProgram({ base, route, query = {}, request, needsKey }) {
  const [, group, name] = route.split("/");
  const parameters = Object.entries(query).map(([key, value]) => (value === undefined ? "" : `, ${key}=${asPython(value)}`));
  const use = isPicture(route)
    ? `Path("${fileName({ route, request })}").write_bytes(client.encode(request).content)`
    : `print(client.${group === "stages" ? "stage" : group}("${name}", request${parameters.join("")}))`;
  const imports = [...(needsKey ? ["import os"] : []), ...(isPicture(route) ? ["from pathlib import Path"] : [])];
  const key = needsKey ? ', os.environ["VIEWPIPE_KEY"]' : "";
  const paragraphs = [
    imports.join("\n"),
    "import viewpipe",
    `request = ${asPython(request)}`,
    `with viewpipe.Client(${JSON.stringify(base)}${key}) as client:\n    ${use}\n`,
  ];
  return paragraphs.filter(Boolean).join("\n\n");
}
