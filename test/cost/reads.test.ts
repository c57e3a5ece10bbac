import { testForms } from './forms.js';
import { filters } from './reads/filters.js';

await testForms({ filters });
