// A Retrofit-style HTTP client: annotated methods and parameters, advice that sends the request, and retries.
// Run: npx tsc -p docs/examples && node docs/examples/dist/http-client.js
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { Resilient, resilient } from 'cglib-ts/advice';
import { ProxyFactory, createAnnotation, getAnnotation, getParameterAnnotations } from 'cglib-ts/aop';
import type { Advice, Annotation } from 'cglib-ts/aop';
import { ConstantBackoff, handleType, retry } from 'cockatiel';

const GET = createAnnotation<string>('GET');
const POST = createAnnotation<string>('POST');
// Only legacy decorators can mark a parameter, so these need "experimentalDecorators".
const Path = createAnnotation<string>('Path');
const Query = createAnnotation<string>('Query');
const Body = createAnnotation('Body');

interface User {
  id: number;
  name: string;
}

class HttpError extends Error {
  constructor(readonly status: number) {
    super(`HTTP ${status}`);
  }
}

/** Only reads are safe to repeat. */
const onServerErrors = retry(
  handleType(HttpError, ({ status }) => status >= 500),
  { maxAttempts: 2, backoff: new ConstantBackoff(10) },
);

/** TypeScript allows no decorator on an interface or an abstract method, so each method has a body that never runs. */
class UserApi {
  @GET('/users/{id}')
  @Resilient(onServerErrors)
  getUser(@Path('id') id: number): Promise<User> {
    return sent(id);
  }

  @GET('/users')
  @Resilient(onServerErrors)
  findUsers(@Query('name') name?: string): Promise<User[]> {
    return sent(name);
  }

  @POST('/users')
  createUser(@Body() user: Omit<User, 'id'>): Promise<User> {
    return sent(user);
  }
}

function sent(...args: unknown[]): never {
  throw new Error(`Only a proxy can send ${JSON.stringify(args)}.`);
}

/** There is no target, so this advice answers the call. */
function sendTo(base: string): Advice {
  return {
    async invoke({ method, args }) {
      /** The arguments that were given for parameters with this annotation, each after the annotation's value. */
      const marked = <Value>(annotation: Annotation<Value>) =>
        getParameterAnnotations(method, annotation).flatMap((value, position) =>
          value === undefined || args[position] === undefined ? [] : [[value, args[position]] as const],
        );
      const verb = getAnnotation(method, POST) ? POST : GET;
      let path = getAnnotation(method, verb)!;
      for (const [name, value] of marked(Path)) path = path.replace(`{${name}}`, encodeURIComponent(String(value)));
      const url = new URL(base + path);
      for (const [name, value] of marked(Query)) url.searchParams.append(name, String(value));

      const body = JSON.stringify(marked(Body)[0]?.[1]);
      const headers = body === undefined ? undefined : { 'content-type': 'application/json' };
      const response = await fetch(url, { method: verb.name, headers, body });
      // A gateway's error page is not JSON, and an answer may be empty.
      const text = await response.text();
      console.log(`${verb.name} ${url.pathname}${url.search} -> ${response.status}`);
      if (!response.ok) throw new HttpError(response.status);
      return text ? (JSON.parse(text) as unknown) : undefined;
    },
  };
}

// A server that can be told to fail its next requests.
const users: User[] = [];
let failures = 0;
const server = createServer(async (request, response) => {
  const reply = (status: number, body = {}) => response.writeHead(status).end(JSON.stringify(body));
  if (failures-- > 0) return response.writeHead(503).end('<h1>Service Unavailable</h1>');
  if (request.method === 'POST') {
    if (request.headers['content-type'] !== 'application/json') return reply(415);
    users.push({ id: users.length + 1, ...((await json(request)) as Omit<User, 'id'>) });
    return reply(201, users.at(-1));
  }
  const { pathname, searchParams } = new URL(request.url!, 'http://localhost');
  if (pathname === '/v1/users')
    return reply(
      200,
      users.filter(({ name }) => name.includes(searchParams.get('name') ?? '')),
    );
  const user = users.find(({ id }) => pathname === `/v1/users/${id}`);
  return reply(user ? 200 : 404, user);
});
await once(server.listen(0, '127.0.0.1'), 'listening');

const api = new ProxyFactory()
  .addInterface(UserApi)
  .addAdvisor(resilient())
  .addAdvice(sendTo(`http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`))
  .getProxy();

const report = (call: Promise<User | User[]>) =>
  call.then(
    (found) => [found].flat().forEach((user) => console.log(`  user ${user.id} is ${user.name}`)),
    (error: Error) => console.log(`  failed with ${error.message}`),
  );

await report(api.createUser({ name: 'Ada' }));
await report(api.findUsers('Ad'));
await report(api.findUsers('Q&A'));
await report(api.findUsers());
failures = 2;
await report(api.getUser(1));
await report(api.getUser(2));
failures = 4;
await report(api.getUser(1));
await report(api.createUser({ name: 'Grace' }));

server.close();
