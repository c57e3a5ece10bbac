// Installs a PostgreSQL that has pgvector, for the tests of vectors.
import { install, isWanted } from './conda-forge.js';

if (isWanted('postgres')) install('pgvector', 'postgres', ['postgresql=18', 'pgvector=0.8']);
