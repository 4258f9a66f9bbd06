// A Retrofit-style HTTP client: an interface, a table of routes and two pieces of advice.
// Run: npx tsc -p docs/examples && node docs/examples/dist/http-client.js
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineInterface } from 'cglib-ts';
import { ProxyFactory, type Advice } from 'cglib-ts/aop';

interface User {
  id: number;
  name: string;
}

interface UserApi {
  getUser(id: number): Promise<User>;
  createUser(user: Omit<User, 'id'>): Promise<User>;
}
const UserApi = defineInterface<UserApi>('UserApi', { getUser: 'method', createUser: 'method' });

const routes: Record<keyof UserApi, string> = { getUser: 'GET /users/{id}', createUser: 'POST /users' };

class HttpError extends Error {
  constructor(readonly status: number) {
    super(`HTTP ${status}`);
  }
}

/** There is no target, so this advice answers the call. Arguments fill the path, and the next one is the body. */
function sendTo(origin: string): Advice {
  return {
    async invoke(call) {
      const args = [...call.args];
      const [method, template] = routes[call.method.name as keyof UserApi].split(' ');
      const path = template.replace(/{\w+}/g, () => encodeURIComponent(String(args.shift())));
      const response = await fetch(origin + path, { method, body: JSON.stringify(args[0]) });
      const body: unknown = await response.json();
      console.log(`${method} ${path} -> ${response.status}`);
      if (!response.ok) throw new HttpError(response.status);
      return body;
    },
  };
}

/** Each proceed() runs the inner advice again. */
const retry: Advice = {
  async invoke(call) {
    for (let attempt = 1; ; attempt++) {
      try {
        return await call.proceed();
      } catch (error) {
        if (attempt === 3 || !(error instanceof HttpError && error.status >= 500)) throw error;
        await sleep(10 * attempt);
      }
    }
  },
};

// A server that can be told to fail its next requests.
const users: User[] = [];
let failures = 0;
const server = createServer(async (request, response) => {
  const reply = (status: number, body = {}) => response.writeHead(status).end(JSON.stringify(body));
  if (failures-- > 0) return reply(503);
  if (request.method === 'POST') {
    users.push({ id: users.length + 1, ...((await json(request)) as Omit<User, 'id'>) });
    return reply(201, users.at(-1));
  }
  const user = users.find(({ id }) => request.url === `/users/${id}`);
  return reply(user ? 200 : 404, user);
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const api = new ProxyFactory()
  .addInterface(UserApi)
  // Only reads are safe to repeat.
  .addAdvisor({ pointcut: 'execution(UserApi.get*(..))', advice: retry })
  .addAdvice(sendTo(`http://127.0.0.1:${(server.address() as AddressInfo).port}`))
  .getProxy();

const report = (call: Promise<User>) =>
  call.then(
    (user) => console.log(`  user ${user.id} is ${user.name}`),
    (error: Error) => console.log(`  failed with ${error.message}`),
  );

await report(api.createUser({ name: 'Ada' }));
failures = 2;
await report(api.getUser(1));
await report(api.getUser(2));
failures = 4;
await report(api.getUser(1));
await report(api.createUser({ name: 'Grace' }));

server.close();
