// Passphrases that can be said aloud, and typed on a phone.

const [CONSONANTS, VOWELS] = ["bdfghjklmnprstvz", "aeiou"];
const WORD = [CONSONANTS, VOWELS, CONSONANTS, VOWELS, CONSONANTS];
const WORDS = 4;

/** Four made-up words, with 66 bits of chance in all. */
export function suggestPassphrase() {
  // The remainder of 32 bits favours no letter by more than one part in 800 million.
  const draw = (/** @type {string} */ letters) =>
    letters[crypto.getRandomValues(new Uint32Array(1))[0] % letters.length];
  return Array.from({ length: WORDS }, () => WORD.map(draw).join("")).join("-");
}

/**
 * What may be meant by a typed passphrase, the likeliest first. Someone who was told a suggestion
 * in a call does not hear its dashes, or that it has no capitals.
 *
 * @param {string} typed
 */
export function readings(typed) {
  const word = WORD.map((letters) => `[${letters}]`).join("");
  const letters = typed.toLowerCase().replace(/[\s\p{P}]/gu, "");
  const words = letters.match(new RegExp(`^${`(${word})`.repeat(WORDS)}$`))?.slice(1);
  return [...new Set([words?.join("-") ?? typed, typed])];
}
