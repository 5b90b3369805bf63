import { createPrivateKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { rejectInput } from '../../finding.js';
import { parseAddress } from './address.js';

export type Variables = Readonly<Record<string, string | undefined>>;

export interface OAuthClient {
  clientId: string;
  tokenUrl?: string;
  scope?: string;
}

/** A secret, or for SMART Backend Services the key that signs an assertion. */
export type ClientProof =
  { clientSecret: string; usesBasic: boolean } | { key: KeyObject; keyId: string; algorithm: string };

export type Credentials = { token: string } | { isGoogle: true } | (OAuthClient & ClientProof);

/** How a kind of server hands out tokens, where that is known from its base. */
export interface TokenConventions {
  url?(base: string): string;
  throttledPause?: number;
}

export const isHeaderSafe = (token: string): boolean => /^[\x21-\x7e]+$/.test(token);

export function rejectCredentials(message: string): never {
  return rejectInput({ code: 'invalid-credentials', message, fix: 'docs/servers.md lists the variables.' });
}

export function readCredentials(variables: Variables): Credentials | undefined {
  const read = (name: string): string | undefined => variables[`FHIRLOOM_${name}`]?.trim() || undefined;
  const [token, clientId, clientSecret, tokenUrl, scope, auth] = [
    'TOKEN',
    'CLIENT_ID',
    'CLIENT_SECRET',
    'TOKEN_URL',
    'SCOPE',
    'AUTH',
  ].map(read);
  const key = read('PRIVATE_KEY');
  if ([token, clientSecret, key, auth].filter(Boolean).length > 1 || ((token || auth) && clientId))
    rejectCredentials(
      'Set one of FHIRLOOM_TOKEN, FHIRLOOM_CLIENT_SECRET, FHIRLOOM_PRIVATE_KEY and FHIRLOOM_AUTH, not several.',
    );
  if (auth) return auth === 'google' ? { isGoogle: true } : rejectCredentials('FHIRLOOM_AUTH can only be google.');
  if (token) return isHeaderSafe(token) ? { token } : rejectCredentials('FHIRLOOM_TOKEN must be the token alone.');
  if (!clientId && !clientSecret && !key) return undefined;
  if (!clientId || !(clientSecret || key))
    return rejectCredentials('FHIRLOOM_CLIENT_ID goes together with FHIRLOOM_CLIENT_SECRET or FHIRLOOM_PRIVATE_KEY.');

  const client = { clientId, scope, tokenUrl: tokenUrl && parseAddress(tokenUrl, 'FHIRLOOM_TOKEN_URL').href };
  if (!clientSecret) return { ...client, ...readSigningKey(key ?? '', read('KEY_ID')) };
  const method = read('CLIENT_AUTH') ?? 'post';
  if (method !== 'post' && method !== 'basic') rejectCredentials('FHIRLOOM_CLIENT_AUTH must be post or basic.');
  return { ...client, clientSecret, usesBasic: method === 'basic' };
}

/** The key is PEM or a JWK, or the name of a file with one. SMART asks servers to take RS384 or ES384. */
function readSigningKey(given: string, givenId: string | undefined): ClientProof {
  let key: KeyObject;
  let jwk: JsonWebKey | undefined;
  try {
    const text = /^(-----BEGIN|\{)/.test(given) ? given : readFileSync(given, 'utf8').trim();
    jwk = text.startsWith('{') ? JSON.parse(text) : undefined;
    key = createPrivateKey(jwk ? { key: jwk, format: 'jwk' } : text);
  } catch {
    // The cause might quote the key.
    return rejectCredentials(
      'FHIRLOOM_PRIVATE_KEY must be a private key as PEM or JWK, or the name of a file with one.',
    );
  }
  const isElliptic = key.asymmetricKeyDetails?.namedCurve === 'secp384r1';
  const isRsa = key.asymmetricKeyType === 'rsa' && (key.asymmetricKeyDetails?.modulusLength ?? 0) >= 2048;
  if (!isRsa && !isElliptic)
    rejectCredentials('FHIRLOOM_PRIVATE_KEY must be an RSA key of at least 2048 bits, or one on the curve P-384.');
  const keyId =
    givenId ??
    (typeof jwk?.kid === 'string'
      ? jwk.kid
      : rejectCredentials('FHIRLOOM_KEY_ID must name the key as the server knows it.'));
  return { key, keyId, algorithm: isRsa ? 'RS384' : 'ES384' };
}
