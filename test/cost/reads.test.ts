import { testForms } from './forms.js';
import { clauses } from './reads/clauses.js';
import { filters } from './reads/filters.js';

await testForms({ clauses, filters });
