import { testForms } from './forms.js';
import { clauses } from './reads/clauses.js';
import { counts } from './reads/counts.js';
import { filters } from './reads/filters.js';
import { functions } from './reads/functions.js';
import { joins } from './reads/joins.js';
import { orders } from './reads/orders.js';
import { pages } from './reads/pages.js';
import { paths } from './reads/paths.js';

await testForms({ clauses, filters, functions, joins, orders, pages, counts, paths });
