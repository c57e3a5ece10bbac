/** Stand-ins for what a Supabase database has before its first migration: enough for keys, defaults, views and triggers. */

export const STUB_COMMENT = 'A stand-in by sqlgen';

const stub = (signature: string, returns: string) =>
  `create function ${signature} returns ${returns} language sql immutable as 'select null::${returns}';`;

const stamps = 'created_at timestamptz, updated_at timestamptz';

const schemas: Readonly<Record<string, string>> = {
  auth: `
    create table auth.users (
      id uuid primary key, instance_id uuid, aud varchar(255), role varchar(255), email varchar(255), phone text unique,
      encrypted_password varchar(255), raw_app_meta_data jsonb, raw_user_meta_data jsonb, is_super_admin boolean,
      is_sso_user boolean not null default false, is_anonymous boolean not null default false,
      confirmation_token varchar(255), confirmation_sent_at timestamptz, recovery_token varchar(255),
      recovery_sent_at timestamptz, email_change varchar(255), email_change_token_new varchar(255),
      email_confirmed_at timestamptz, phone_confirmed_at timestamptz, confirmed_at timestamptz, invited_at timestamptz,
      last_sign_in_at timestamptz, banned_until timestamptz, deleted_at timestamptz, ${stamps});
    create table auth.identities (
      id uuid primary key default gen_random_uuid(), user_id uuid not null references auth.users, provider text not null,
      provider_id text not null, identity_data jsonb not null, email text, last_sign_in_at timestamptz, ${stamps});
    create table auth.sessions (
      id uuid primary key, user_id uuid not null references auth.users, not_after timestamptz, user_agent text, ip inet, ${stamps});
    create table auth.mfa_factors (id uuid primary key, user_id uuid not null references auth.users, status text, ${stamps});
    ${stub('auth.uid()', 'uuid')} ${stub('auth.role()', 'text')} ${stub('auth.email()', 'text')} ${stub('auth.jwt()', 'jsonb')}`,
  storage: `
    create table storage.buckets (
      id text primary key, name text not null unique, owner uuid, owner_id text, public boolean default false,
      avif_autodetection boolean, file_size_limit bigint, allowed_mime_types text[], ${stamps});
    create table storage.objects (
      id uuid primary key default gen_random_uuid(), bucket_id text references storage.buckets, name text, owner uuid,
      owner_id text, metadata jsonb, user_metadata jsonb, path_tokens text[], version text, last_accessed_at timestamptz,
      ${stamps}, unique (bucket_id, name));
    ${stub('storage.foldername(name text)', 'text[]')} ${stub('storage.filename(name text)', 'text')}
    ${stub('storage.extension(name text)', 'text')}`,
  realtime: `
    create table realtime.messages (id uuid, topic text, extension text, payload jsonb, event text, private boolean);
    ${stub('realtime.topic()', 'text')}`,
  vault: `
    create table vault.secrets (id uuid primary key, name text, description text, secret text, ${stamps});
    create view vault.decrypted_secrets as select *, secret as decrypted_secret from vault.secrets;
    ${stub("vault.create_secret(new_secret text, new_name text = null, new_description text = '')", 'uuid')}`,
  supabase_functions: `
    create function supabase_functions.http_request() returns trigger language plpgsql as 'begin return new; end';`,
  extensions: `
    create extension if not exists "uuid-ossp" schema extensions; create extension if not exists pgcrypto schema extensions;`,
  graphql: '',
  graphql_public: '',
  pgsodium: '',
};

const mention =
  /\b(auth"?\."?(users|identities|sessions|uid|jwt|role|email)|storage"?\."?(buckets|objects)|realtime"?\."?messages|vault"?\."?(decrypted_secrets|create_secret)|supabase_\w+|pg_graphql|pgsodium|schema\s+"?extensions|extensions"?\."?\w+)\b/i;

export const isForSupabase = (path: string, texts: readonly string[]): boolean =>
  /(^|[\\/])supabase[\\/]/.test(path) || texts.some((text) => mention.test(text));

/** Supabase's own dumps create these in every project, and they give no column a type. */
export const isPlatformExtension = (name: string): boolean =>
  /^(pg_graphql|pgsodium|supabase_vault|pgjwt|pg_net)$/.test(name);

/** The statements that make what `message` says is missing. They fail if the files have made that schema themselves. */
export function stubFor(message: string): string | undefined {
  if (
    /^function (extensions\.)?(uuid_generate_\w+|crypt|gen_salt|digest|hmac|gen_random_bytes)\(.* does not exist$/.test(
      message,
    )
  ) {
    return `create schema if not exists extensions; comment on schema extensions is '${STUB_COMMENT}'; ${schemas.extensions}`;
  }
  const name = /^(?:schema "(\w+)|relation "(\w+)\.\w+)" does not exist$/.exec(message)?.slice(1).find(Boolean);
  if (!name || !Object.hasOwn(schemas, name)) return undefined;
  return `create schema ${name}; comment on schema ${name} is '${STUB_COMMENT}'; ${schemas[name]}`;
}
