import type { Edit, Fix } from "../finding";
import { suggestion } from "./edits";

/** A suggestion that removes the finding and leaves the program's behaviour as it is. List it after the others. */
export function silencing(how: string, ...edits: Edit[]): Fix {
  return { ...suggestion(`Only silence the finding: ${how}`, ...edits), onlySilences: true };
}
