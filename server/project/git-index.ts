// Git's index is read here, and git is never run: it may be missing, and a repository's settings can make it run programs.
// The format is in gitformat-index(5).

/** The times, device, inode, mode, owner and size that start an entry. */
const STAT_BYTES = 40;
const MODE_OFFSET = 24;
const REGULAR_FILE = 0b1000;
const EXTENDED_FLAG = 0x4000;

export interface GitIndex {
  /** With slashes, from the repository's root. Links and submodules are there whatever their names. */
  readonly paths: readonly string[];
  /** For a split index: the name of the file that holds its other entries. */
  readonly shared?: string;
}

function sharedName(bytes: Buffer, start: number, hashBytes: number): string | undefined {
  for (let at = start; at + 8 <= bytes.length - hashBytes; at += 8 + bytes.readUInt32BE(at + 4)) {
    if (bytes.toString("latin1", at, at + 4) !== "link") continue;
    const hash = bytes.toString("hex", at + 8, at + 8 + hashBytes);
    return /[^0]/.test(hash) ? `sharedindex.${hash}` : undefined;
  }
  return undefined;
}

function parse(bytes: Buffer, hashBytes: number, wants: (path: string) => boolean): GitIndex | undefined {
  const version = bytes.readUInt32BE(4);
  if (bytes.toString("latin1", 0, 4) !== "DIRC" || version < 2 || version > 4) return undefined;
  const paths: string[] = [];
  let at = 12;
  // One character for each byte, since version 4 counts in bytes.
  let name = "";
  for (let left = bytes.readUInt32BE(8); left > 0; left--) {
    const start = at;
    at += STAT_BYTES + hashBytes;
    at += bytes.readUInt16BE(at) & EXTENDED_FLAG ? 4 : 2;
    let kept = 0;
    if (version === 4) {
      let dropped = bytes.readUInt8(at) & 0x7f;
      while (bytes.readUInt8(at++) & 0x80) dropped = (dropped + 1) * 0x80 + (bytes.readUInt8(at) & 0x7f);
      kept = name.length - dropped;
    }
    const end = bytes.indexOf(0, at);
    if (end < 0) return undefined;
    // Git drops the whole of the name before at the start of a block, even where there is none.
    name = name.slice(0, Math.max(kept, 0)) + bytes.toString("latin1", at, end);
    at = version === 4 ? end + 1 : start + ((end - start + 8) & ~7);
    const isFile = bytes.readUInt32BE(start + MODE_OFFSET) >>> 12 === REGULAR_FILE;
    if (!isFile || wants(name)) paths.push(Buffer.from(name, "latin1").toString());
  }
  return { paths, shared: sharedName(bytes, at, hashBytes) };
}

/** The entries of an index, of its files only those with a wanted extension. Nothing if it is damaged, or of a later version. */
export function parseGitIndex(
  bytes: Buffer,
  hashBytes: number,
  wants: (path: string) => boolean,
): GitIndex | undefined {
  try {
    return parse(bytes, hashBytes, wants);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}
