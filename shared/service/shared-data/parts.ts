/** What the client and the service agree on about a table's file. It imports nothing, so the client can load it. */

/** As base64, a body of this size fits in Lambda's 6 MB. */
export const PART_BYTES: number = 4 * 1024 * 1024;
export const MAX_PARTS: number = 64;
/** Of a table's file, once it is decompressed. */
export const MAX_FILE_BYTES: number = MAX_PARTS * PART_BYTES;

export const UPLOAD_NAME: RegExp = /^[\w-]{1,64}$/;
