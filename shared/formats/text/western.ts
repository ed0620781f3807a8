/**
 * Judges whether text that was decoded as Windows-1252 reads as Western European text. Nearly all bytes decode, so
 * another code page shows only in what comes out: Polish "Łódź" as "£ódŸ", Russian "Да" as "Äà", and UTF-8's "é" as
 * "Ã©". A wrong refusal costs the user one flag, and a wrong guess changes the data, so doubt means refusal.
 */

const SEPARATORS: RegExp = /[\s,;"|]/;
const NOT_ASCII: RegExp = /[^\0-\x7f]/g;
const MAX_WORD_LENGTH: number = 200;

/** The letters beyond ASCII that one word may have, by language. */
const ALPHABETS: readonly string[] = [
  "äöüßéè", // German
  "àâæçéèêëîïôœùûü", // French
  "áéíñóúü", // Spanish
  "àáâãçéêíóôõúü", // Portuguese
  "àçèéìíïòóùúü", // Italian and Catalan
  "åäöæøéüóòôš", // the Nordic languages
  "áðéíóúýþæöø", // Icelandic and Faroese
];

/** The characters that bytes 80 to BF stand for. In UTF-8 they continue a character. */
const CONTINUATION: string = "[\\xa1-\\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]";

/** Each is common where another encoding is misread, and rare in Western text. */
const FOREIGN: RegExp = new RegExp(
  [
    // Bytes that Windows-1252 leaves undefined, and signs that are letters in other code pages.
    "[\\x80-\\x9f\\ufffd‚ƒ†‡ˆ‹›˜¤¦¨¬¯¶¸ÿŸŽžš]",
    // UTF-8.
    `(?!É[’”»®™])[Â-Þ]${CONTINUATION}|[à-ô]${CONTINUATION}{2}|Ã(?![OESI]|$)|[ÂâÃ]$(?<![A-Z]{2}Ã)`,
    // A sign inside a word, or a capital after a small letter.
    "[a-zA-ZÀ-ÿ][€£¥¢§©®™±¼½¾¡¿„“”«»‰•³¹ºªŠ÷][a-zß-ÿ]|[a-zß-ÿ][À-ÖÙ-ÞŠŒ]|[ßøý][A-Z](?![A-Z])",
    // Polish, in Windows-1250 and ISO 8859-2.
    "[£¥¼¾¹][a-zA-ZÀ-ÖØ-öø-ÿ]{2}|[a-zß-ÿ]{2}[±¼¾¹¿¡¥£]|[A-Z]{2}[¥£]|(?<![mM]|ft|in|yd|[\\d)]|^.)³|³[a-z]|[œŒ](?![uiUI]|t[a-z]|no)",
    "[ñÑ](?![aeiouáéíóúAEIOUÁÉÍÓÚ])|[zkwjZKWJ][êÊ]|[êÊ][kdbKDB]|iê(?!n)|[aeiouyAEIOUY][æÆ]",
    // Czech, Slovak, Croatian, Hungarian and Romanian.
    "[èÈ][aeiouáíkjAEIOU]|ètin|[kv]ù|ïa|^Øe|[ìùÌÙ][a-zA-Z](?<!où.)|[aeiu]ò(?:[aeo]|$)(?<![cr]iò)|(?<!s)øi|ø[áí]|\\b[PTpt]øe|[õÕ](?![eE])|ã(?![oesi]|[^a-z]|$)|[a-mp-z]º|º[a-z]{2}|ª[a-z]{2}",
    // Turkish, unless the word is plainly Icelandic.
    "^(?!.*(?:[áíóúæÁÍÓÚÆ]|ður)).*[ýþðÝÞÐ]",
    // Shift JIS, where the second byte of a character may be ASCII.
    "[‘’“”•–—…‰][@\\\\^_`{}~]|^’|^”[a-zA-Z]|^[‘•‰—][a-zA-Z]$",
  ].join("|"),
);

/** The letters that are words or units by themselves. */
const LONE_LETTERS: string = "àáèéíóôåøöÀÁÈÉÅØÖ";
const LETTER: RegExp = /[À-ÖØ-öø-ÿŒœŠ]/g;
const EDGE_MARKS: RegExp = /^[„“‘«»¿¡]+|[“”’«»…®™]+$/g;

/** The index of the first word that is not Western European text, or -1. */
export function findForeignWord(text: string): number {
  const binary = text.indexOf("\0");
  if (binary >= 0) return binary;
  NOT_ASCII.lastIndex = 0;
  for (let found = NOT_ASCII.exec(text); found !== null; found = NOT_ASCII.exec(text)) {
    let [start, end] = [found.index, found.index + 1];
    if (found[0] === "\u00a0") continue;
    while (start > 0 && found.index - start < MAX_WORD_LENGTH && !SEPARATORS.test(text.charAt(start - 1))) start--;
    while (end < text.length && end - found.index < MAX_WORD_LENGTH && !SEPARATORS.test(text.charAt(end))) end++;
    if (!isWestern(text.slice(start, end), text.slice(end, end + MAX_WORD_LENGTH))) return found.index;
    NOT_ASCII.lastIndex = end;
  }
  return -1;
}

function isWestern(word: string, after: string): boolean {
  if (FOREIGN.test(word)) return false;
  // Spanish closes what these open. In Polish they are "ż" and "Ą".
  const line = word + (after.split("\n")[0] ?? "");
  if ((word.includes("¿") && !line.includes("?")) || (word.includes("¡") && !line.includes("!"))) return false;
  const bare = word.replace(EDGE_MARKS, "");
  if (/[^\0-\x7f]{3}/.test(bare) && !/^([€£–—•·])\1+$/.test(bare)) return false;
  const letters = bare.match(LETTER) ?? [];
  // Words of other scripts have no ASCII letters.
  if (!/[a-zA-Z]/.test(bare)) {
    const marks = bare.replace(/[\0-\x7f]/g, "");
    if (letters.length > 0) return marks.length === 1 && LONE_LETTERS.includes(marks) && !/[’“”]/.test(word);
    return /\d/.test(bare) || new Set(marks).size <= 1 || /^[€£¥°±×][²³]$/.test(marks);
  }
  return bare.split(/[-/_.:()]/).every((part) => {
    const used = (part.match(LETTER) ?? []).map((letter) => letter.toLowerCase());
    return ALPHABETS.some((alphabet) => used.every((letter) => alphabet.includes(letter)));
  });
}
