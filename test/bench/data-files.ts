import { seededRandom } from "../syntax/damage";

const random = seededRandom(1);

/** The text before the rows, one row, and the text after them. */
const KINDS = {
  records: [
    "return {\n",
    (row: number) =>
      `  { id = ${row}, title = "Quest ${row}", needs = { "map", "key" }, spot = { x = ${random(90)}, y = ${random(90)} } },\n`,
    "}\n",
  ],
  rows: [
    "return {\n",
    (row: number) =>
      `[${row * 7}] = {'Npc ${row}',{${random(9000)}},nil,nil,{[${1 + random(200)}]={{1.5,${random(90)}}}},0},\n`,
    "}\n",
  ],
  saved: [
    "Auctions = {\n",
    (row: number) =>
      `\t["item:${row}"] = {\n\t\t["bid"] = ${random(90_000)},\n\t\t["seen"] = {\n\t\t\t${random(900)}, -- [1]\n\t\t},\n\t},\n`,
    "}\n",
  ],
  tiles: [
    "return { layers = { { tiles = {\n",
    (row: number) => `${random(3) ? 0 : random(90)},${row % 64 ? " " : "\n"}`,
    "} } } }\n",
  ],
} as const;

export type DataKind = keyof typeof KINDS;

/** One table of constants, as games and add-ons ship them. */
export function dataFile(kind: DataKind, bytes: number): string {
  const [head, row, tail] = KINDS[kind];
  const rows: string[] = [];
  for (let length = 0; length < bytes; length += rows.at(-1)?.length ?? 0) rows.push(row(rows.length + 1));
  return head + rows.join("") + tail;
}
