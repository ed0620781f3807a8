/**
 * Reads a zip archive that is in memory, by its central directory. The sizes before each entry are not used, because a
 * program that streams its output leaves them at zero.
 */
import { loadFflate } from "../../core/libraries/readers.cjs";
import { quote } from "../input-error.ts";
import { ArchiveError, damagedWorkbook, tooMany } from "./archive-error.ts";
import { crc32 } from "./crc32.ts";
import { PACKED_PIECE_BYTES } from "./gzip.ts";

/** `size` is what the archive claims. Unpacking stops as soon as the entry proves larger. */
export type ZipEntry = {
  name: string;
  size: number;
  packedSize: number;
  offset: number;
  method: number;
  checksum: number;
  encrypted: boolean;
};

const MAX_ENTRIES: number = 20_000;
const SIGNATURES = { local: 0x04034b50, central: 0x02014b50, end: 0x06054b50, locator64: 0x07064b50 } as const;
/** Stands for a number that is in the entry's zip64 field. */
const IN_ZIP64: number = 0xffffffff;
const STORED: number = 0;
const DEFLATED: number = 8;
/** The rows in one piece are held together, and a few bytes can make a row of 16,384 cells. */
const OUTPUT_PIECE_BYTES: number = 8 * 1024;
/** The most input that may give no output. A stored block has up to 64 KiB. */
const MAX_IDLE_BYTES: number = 128 * 1024;

/** Throws ArchiveError. */
export class Zip {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;
  /** By name in lower case, since the names of a workbook's parts have no case. */
  readonly #entries: Map<string, ZipEntry> = new Map();

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let { count, at } = this.#findDirectory();
    if (count > MAX_ENTRIES) throw tooMany(MAX_ENTRIES, "parts");
    for (; count > 0; count--) at = this.#readEntry(at);
  }

  find(name: string): ZipEntry | undefined {
    return this.#entries.get(name.toLowerCase());
  }

  /** The checksum is verified after the last piece. */
  *unpack(entry: ZipEntry): Generator<Uint8Array> {
    let [size, checksum] = [0, 0];
    for (const bytes of this.#inflate(entry)) {
      size += bytes.length;
      if (size > entry.size) throw damagedWorkbook(`${quote(entry.name)} unpacks to more than its stated size`);
      checksum = crc32(bytes, checksum);
      for (let start = 0; start < bytes.length; start += OUTPUT_PIECE_BYTES)
        yield bytes.subarray(start, start + OUTPUT_PIECE_BYTES);
    }
    if (size !== entry.size || checksum !== entry.checksum)
      throw damagedWorkbook(`${quote(entry.name)} does not match its checksum`);
  }

  *#inflate({ name, offset, packedSize, method, encrypted }: ZipEntry): Iterable<Uint8Array> {
    if (encrypted) throw new ArchiveError("this zip archive is encrypted; unpack it first");
    if (method !== STORED && method !== DEFLATED)
      throw new ArchiveError(`${quote(name)} is compressed by method ${method}, and not with deflate; save it again`);
    if (this.#read(offset, 4) !== SIGNATURES.local) throw cutShort();
    const start = offset + 30 + this.#read(offset + 26, 2) + this.#read(offset + 28, 2);
    if (start + packedSize > this.#bytes.length) throw cutShort();
    const packed = this.#bytes.subarray(start, start + packedSize);
    if (method === STORED) return yield packed;
    const output: Uint8Array[] = [];
    const inflater = new (loadFflate().Inflate)((bytes) => void output.push(bytes));
    let idle = 0;
    for (let at = 0; at < packed.length; at += PACKED_PIECE_BYTES) {
      try {
        inflater.push(packed.subarray(at, at + PACKED_PIECE_BYTES), at + PACKED_PIECE_BYTES >= packed.length);
      } catch {
        throw damagedWorkbook(`${quote(name)} cannot be unpacked`);
      }
      // fflate keeps the bytes that follow the end of the data, and copies them all at each push.
      idle = output.some(({ length }) => length > 0) ? 0 : idle + PACKED_PIECE_BYTES;
      if (idle > MAX_IDLE_BYTES) throw damagedWorkbook(`${quote(name)} cannot be unpacked`);
      yield* output.splice(0);
    }
  }

  #findDirectory(): { count: number; at: number } {
    // A comment of up to 65,535 bytes may follow the record at the end.
    const last = this.#bytes.length - 22;
    for (let end = last; end >= Math.max(0, last - 0xffff); end--) {
      if (this.#read(end, 4) !== SIGNATURES.end) continue;
      if (end < 20 || this.#read(end - 20, 4) !== SIGNATURES.locator64)
        return { count: this.#read(end + 10, 2), at: this.#read(end + 16, 4) };
      const end64 = this.#read(end - 12, 8);
      return { count: this.#read(end64 + 32, 8), at: this.#read(end64 + 48, 8) };
    }
    throw cutShort();
  }

  /** Returns the start of the next entry. */
  #readEntry(at: number): number {
    if (this.#read(at, 4) !== SIGNATURES.central) throw cutShort();
    const extras = at + 46 + this.#read(at + 28, 2);
    const comment = extras + this.#read(at + 30, 2);
    const written = new TextDecoder().decode(this.#bytes.subarray(at + 46, extras));
    const entry: ZipEntry = {
      // Some Windows programs write backslashes.
      name: written.replaceAll("\\", "/").replace(/^\//, ""),
      encrypted: (this.#read(at + 8, 2) & 1) === 1,
      method: this.#read(at + 10, 2),
      checksum: this.#read(at + 16, 4),
      packedSize: this.#read(at + 20, 4),
      size: this.#read(at + 24, 4),
      offset: this.#read(at + 42, 4),
    };
    for (let extra = extras; extra + 4 <= comment; extra += 4 + this.#read(extra + 2, 2)) {
      if (this.#read(extra, 2) !== 1) continue;
      const large = (["size", "packedSize", "offset"] as const).filter((field) => entry[field] === IN_ZIP64);
      for (const [index, field] of large.entries()) entry[field] = this.#read(extra + 4 + 8 * index, 8);
      break;
    }
    if (this.find(entry.name) && entry.size > 0) throw damagedWorkbook(`it has two parts named ${quote(entry.name)}`);
    this.#entries.set(entry.name.toLowerCase(), entry);
    return comment + this.#read(at + 32, 2);
  }

  #read(at: number, bytes: 2 | 4 | 8): number {
    if (at + bytes > this.#bytes.length) throw cutShort();
    if (bytes === 8) return Number(this.#view.getBigUint64(at, true));
    return bytes === 2 ? this.#view.getUint16(at, true) : this.#view.getUint32(at, true);
  }
}

function cutShort(): ArchiveError {
  return new ArchiveError("this workbook or zip archive is cut short or damaged");
}
