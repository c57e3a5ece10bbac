/**
 * Ties each interface that users see to what carries it out. The builders take `unknown` and check it, so only the
 * names can be compared: a member that an interface has and its implementation lacks is an error here.
 */

import type { CaseBuilder } from '../language/case.js';
import type { ExpressionFunctions } from '../language/expression-builder.js';
import type { WindowBuilder } from '../language/windows.js';
import type { HookEntry } from '../model/hooks.js';
import type { RawSql } from '../model/raw-sql.js';
import type { SelectBuilder } from '../reads/select-builder.js';
import type { DynamicSchema, DynamicTable } from '../schema/shape.js';
import type { AnyTable } from '../typing/any-table.js';
import type { Delete, Update } from '../typing/change.js';
import type { PreparedSelect } from '../typing/endings.js';
import type { Case, ExpressionBuilder } from '../typing/expression-builder.js';
import type { Hook } from '../typing/hooks.js';
import type { EmptyInsert, Insert } from '../typing/insert.js';
import type { Members } from '../typing/members.js';
import type { QueryOn, Runnable } from '../typing/query-on.js';
import type { AnyScope } from '../typing/references.js';
import type { Select } from '../typing/select.js';
import type { Reader } from '../typing/set-operations.js';
import type { TableWriter } from '../typing/table-writer.js';
import type { Window } from '../typing/windows.js';
import type { PreparedReturning, Returning } from '../typing/write-endings.js';
import type { ChangeBuilder } from '../writes/change-builder.js';
import type { InsertBuilder } from '../writes/inserting/insert-builder.js';
import type { Connected, QueryStarter } from './create-database.js';
import type { Database, Transaction } from './database.js';
import type { Sql } from './tag.js';

type Missing<Public, Implementation> = Exclude<keyof Members<Public>, keyof Implementation>;
type None<Names extends never> = Names;

type S = DynamicSchema;
type X = AnyScope;
type PreparedBy<Builder extends { prepare(): unknown }> = ReturnType<Builder['prepare']>;

export type Implemented = [
  None<Missing<Database<S>, Connected>>,
  None<Missing<Transaction<S>, Awaited<ReturnType<Connected['begin']>>>>,
  None<Missing<Reader<S>, QueryStarter>>,
  None<Missing<Select<X>, SelectBuilder>>,
  None<Missing<AnyTable<unknown>, SelectBuilder>>,
  None<Missing<PreparedSelect<never, unknown, unknown>, PreparedBy<SelectBuilder>>>,
  None<Missing<EmptyInsert<S, DynamicTable, string> & Insert<S, DynamicTable, string>, InsertBuilder>>,
  None<Missing<Update<X> & Delete<X>, ChangeBuilder>>,
  None<Missing<Returning<unknown, never>, InsertBuilder | ChangeBuilder>>,
  None<Missing<PreparedReturning<never, unknown>, PreparedBy<InsertBuilder>>>,
  None<Missing<ExpressionBuilder<X>, ExpressionFunctions>>,
  None<Missing<Case<X, never, never>, CaseBuilder>>,
  None<Missing<Window<X>, WindowBuilder>>,
  None<Missing<QueryOn<S, string> & Runnable<unknown>, SelectBuilder>>,
  None<Missing<TableWriter<unknown, never, never, unknown>, ReturnType<Connected['writer']>>>,
  None<Missing<Hook, HookEntry>>,
  None<Missing<Sql, RawSql>>,
];
