/** Reads a text file so that an edited text can be written back in the same encoding. */
import { CompileError } from "../../core/errors.ts";
import { InputError } from "../input-error.ts";
import { type DecodeOptions, Decoder } from "./decode.ts";

/** `text` has the file's own byte order mark and line ends, and its accents are not composed. */
export type Rewritable = { text: string; encode(text: string): Uint8Array };

function encodeUtf16(text: string, isLittleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let index = 0; index < text.length; index++) view.setUint16(index * 2, text.charCodeAt(index), isLittleEndian);
  return new Uint8Array(view.buffer);
}

function decodeExactly(bytes: Uint8Array, encoding: string): string {
  // Without `stream`, Node 20 decodes windows-1252 as Latin-1.
  return new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes, { stream: true });
}

function encoderOf(encoding: string): Rewritable["encode"] {
  if (encoding === "utf-8") return (text) => new TextEncoder().encode(text);
  if (encoding.startsWith("utf-16")) return (text) => encodeUtf16(text, encoding === "utf-16le");
  const codes = new Map(Array.from({ length: 256 }, (_, byte) => [decodeExactly(Uint8Array.of(byte), encoding), byte]));
  return (text) => Uint8Array.from(text, (character) => codes.get(character) ?? 0);
}

/** Throws CompileError, also for a code page with several bytes to a character, which could not be written back. */
export function decodeForRewriting(bytes: Uint8Array, options: DecodeOptions): Rewritable {
  try {
    const decoder = new Decoder(options);
    decoder.push(bytes);
    decoder.end();
    const { encoding } = decoder;
    const [text, encode] = [decodeExactly(bytes, encoding), encoderOf(encoding)];
    const again = encode(text);
    if (again.length === bytes.length && again.every((byte, index) => byte === bytes[index])) return { text, encode };
    throw new InputError(options.file, 1, `this file cannot be written back as ${encoding}; save it as UTF-8`);
  } catch (error) {
    throw error instanceof InputError ? new CompileError([error.toDiagnostic()]) : error;
  }
}
