/** The captures of a Lua pattern in order: true for a position capture `()`, false for one of text. */
export function capturesOf(pattern: string): boolean[] {
  const captures: boolean[] = [];
  for (const [token] of pattern.matchAll(/%b[\s\S]{2}|%[\s\S]|\[\^?\]?(?:%[\s\S]|[^\]%])*\]|\(\)?/g)) {
    if (token.startsWith("(")) captures.push(token === "()");
  }
  return captures;
}
