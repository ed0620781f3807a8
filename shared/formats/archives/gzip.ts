/** Unpacks gzip piece by piece, and verifies each member's checksum and length. */
import { loadFflate } from "../../core/libraries/readers.cjs";
import { ArchiveError, MIB } from "./archive-error.ts";
import { crc32 } from "./crc32.ts";
import { joinBytes } from "./signatures.ts";

/** Deflate packs at most 1,032 bytes into one, so a piece of this size unpacks to about 4 MiB at most. */
export const PACKED_PIECE_BYTES: number = 4096;

/** Logs pack about 10 to 1. Only a few bytes that are repeated without end pack better than this. */
const MAX_RATIO: number = 500;
const FREE_BYTES: number = 8 * MIB;
/** Starting a member takes about as long as unpacking this many bytes, so a run of empty members is a bomb too. */
const MEMBER_COST: number = 16 * 1024;
/** The most input that may give no output. A member's header is the longest such part, and holds a file's name. */
const MAX_IDLE_BYTES: number = 128 * 1024;
const TRAILER_BYTES: number = 8;
const MIN_MEMBER_BYTES: number = 20;

/** Throws ArchiveError. */
export class Gunzipper {
  readonly #inflater = new (loadFflate().Gunzip)((bytes) => this.#take(bytes));
  readonly #output: Uint8Array[] = [];
  /** The last pieces of the input, which hold the trailer of the member that has just ended. */
  readonly #recent: Uint8Array[] = [];
  #recentBytes: number = 0;
  #packed: number = 0;
  #packedAtOutput: number = 0;
  #unpacked: number = 0;
  #memberStart: number = 0;
  #member: { checksum: number; length: number } = { checksum: 0, length: 0 };

  constructor() {
    this.#inflater.onmember = (offset) => this.#endMember(offset);
  }

  *push(chunk: Uint8Array): Iterable<Uint8Array> {
    for (let start = 0; start < chunk.length; start += PACKED_PIECE_BYTES) {
      // It is copied, because the caller may use its buffer again.
      const piece = new Uint8Array(chunk.subarray(start, start + PACKED_PIECE_BYTES));
      this.#remember(piece);
      try {
        this.#inflater.push(piece);
      } catch (error) {
        throw error instanceof ArchiveError ? error : damaged();
      }
      if (this.#packed - this.#packedAtOutput > MAX_IDLE_BYTES) throw damaged();
      // What may be the start of a bomb is held back, so that no time is spent on its rows before it is refused.
      if (this.#unpacked <= MAX_RATIO * this.#packed) yield* this.#output.splice(0);
    }
  }

  /** Gives what was held back. A file that was cut short does not end with its checksum. */
  end(): Uint8Array[] {
    // fflate reports each member but the first as it starts, and so leaves the last one's end to us.
    this.#endMember(this.#packed);
    return this.#output;
  }

  #remember(piece: Uint8Array): void {
    this.#packed += piece.length;
    this.#recentBytes += piece.length;
    this.#recent.push(piece);
    while (this.#recentBytes > 2 * MAX_IDLE_BYTES) this.#recentBytes -= this.#recent.shift()?.length ?? 0;
  }

  #take(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.#charge(bytes.length);
    this.#member = { checksum: crc32(bytes, this.#member.checksum), length: this.#member.length + bytes.length };
    this.#output.push(bytes);
  }

  #charge(bytes: number): void {
    this.#packedAtOutput = this.#packed;
    this.#unpacked += bytes;
    if (this.#unpacked <= Math.max(FREE_BYTES, MAX_RATIO * this.#packed)) return;
    const problem = `the gzip data unpacks to more than ${MAX_RATIO} times its size; if that is right, unpack it first`;
    throw new ArchiveError(problem, "limit-exceeded");
  }

  #endMember(end: number): void {
    const behind = this.#packed - end + TRAILER_BYTES;
    let [first, held] = [this.#recent.length, 0];
    while (held < behind && first > 0) held += this.#recent[--first]?.length ?? 0;
    if (held < behind || end - this.#memberStart < MIN_MEMBER_BYTES) throw damaged();
    const { buffer, byteOffset } = joinBytes(this.#recent.slice(first));
    const trailer = new DataView(buffer, byteOffset + held - behind, TRAILER_BYTES);
    const { checksum, length } = this.#member;
    if (trailer.getUint32(0, true) !== checksum || trailer.getUint32(4, true) !== length % 2 ** 32) throw damaged();
    this.#member = { checksum: 0, length: 0 };
    this.#memberStart = end;
    this.#charge(MEMBER_COST);
  }
}

function damaged(): ArchiveError {
  return new ArchiveError("the gzip data is cut short or damaged");
}

export function gzipTwice(): ArchiveError {
  return new ArchiveError("this file is compressed with gzip twice; unpack it first");
}
