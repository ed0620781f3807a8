/** The checksum of zip and gzip. fflate does not verify it, and does not export its own. */

let table: Int32Array | undefined;

function makeTable(): Int32Array {
  return Int32Array.from({ length: 256 }, (_, byte) => {
    let value = byte;
    for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
    return value;
  });
}

/** `previous` is the checksum of the bytes before these. */
export function crc32(bytes: Uint8Array, previous: number = 0): number {
  table ??= makeTable();
  const steps = table;
  let crc = ~previous;
  for (let at = 0; at < bytes.length; at++) crc = (steps[(crc ^ (bytes[at] as number)) & 0xff] as number) ^ (crc >>> 8);
  return ~crc >>> 0;
}
