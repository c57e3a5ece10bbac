// Brings the declarations of every entry into the program.
export * as core from 'sqlgen';
export * as codegen from 'sqlgen/codegen';
export * as migrate from 'sqlgen/migrate';
export * as mysql from 'sqlgen/mysql';
export * as postgres from 'sqlgen/postgres';
export * as sqlite from 'sqlgen/sqlite';
export * as testing from 'sqlgen/testing';
