/** LOINC's Mod 10 (Luhn) digit for the part of a code before its hyphen. */
export function loincCheckDigit(digits: string): number {
  const sum = [...digits].reverse().reduce((total, digit, place) => {
    const weighted = Number(digit) * (place % 2 === 0 ? 2 : 1);
    return total + (weighted > 9 ? weighted - 9 : weighted);
  }, 0);
  return (10 - (sum % 10)) % 10;
}

const VERHOEFF_PERMUTATION = [1, 5, 7, 6, 2, 8, 3, 0, 9, 4];

/** The product in the dihedral group D5, where 0 to 4 are rotations and 5 to 9 reflections. */
function dihedral(a: number, b: number): number {
  const turn = (((a < 5 ? a + b : a - b) % 5) + 5) % 5;
  return a < 5 === b < 5 ? turn : turn + 5;
}

/** SNOMED CT identifiers end in a Verhoeff check digit. */
export function passesVerhoeff(digits: string): boolean {
  const check = [...digits].reverse().reduce((product, digit, place) => {
    let permuted = Number(digit);
    for (let round = 0; round < place % 8; round++) permuted = VERHOEFF_PERMUTATION[permuted] ?? 0;
    return dihedral(product, permuted);
  }, 0);
  return check === 0;
}
