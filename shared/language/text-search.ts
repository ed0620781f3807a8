/** Up to this length of `part`, the worst case of the native search is a small multiple of the text's length. */
const SHORT_PART: number = 32;

/**
 * Returns a linear-time search for `part`. `indexOf` can take the product of the two lengths, so a long part uses the
 * Knuth-Morris-Pratt algorithm.
 */
export function searchFor(part: string): (text: string, from: number) => number {
  if (part.length <= SHORT_PART) return (text: string, from: number): number => text.indexOf(part, from);
  const borders: Int32Array = new Int32Array(part.length);
  const extend = (matched: number, code: number): number => {
    let length: number = matched;
    while (length > 0 && part.charCodeAt(length) !== code) length = borders[length - 1] as number;
    return part.charCodeAt(length) === code ? length + 1 : 0;
  };
  for (let index = 1; index < part.length; index++) {
    borders[index] = extend(borders[index - 1] as number, part.charCodeAt(index));
  }
  return (text: string, from: number): number => {
    let matched: number = 0;
    for (let index = from; index < text.length; index++) {
      matched = extend(matched, text.charCodeAt(index));
      if (matched === part.length) return index + 1 - matched;
    }
    return -1;
  };
}

/** `text.split(separator)` in linear time, for a separator that is not empty. */
export function splitText(text: string, separator: string): string[] {
  const search: (text: string, from: number) => number = searchFor(separator);
  const pieces: string[] = [];
  let start: number = 0;
  for (let found = search(text, 0); found >= 0; found = search(text, start)) {
    pieces.push(text.slice(start, found));
    start = found + separator.length;
  }
  pieces.push(text.slice(start));
  return pieces;
}
