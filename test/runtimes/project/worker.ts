import { main } from './app.js';

export default { fetch: async (request: Request) => Response.json(await main(await request.text())) };
