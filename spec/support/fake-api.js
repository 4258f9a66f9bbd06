// An HTTP API for real clients. It refuses whatever has "bad" in its address or body, and has a page of items for the rest.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

export function fakeApi() {
  return createServer(async (request, response) => {
    const asked = request.url + (await text(request));
    const reply = (status, type, body) => response.writeHead(status, { 'content-type': type }).end(body);
    const refusal = JSON.stringify({ error: { type: 'invalid_request_error', message: 'refused' } });
    if (asked.includes('bad')) return reply(400, 'application/json', refusal);
    if (asked.includes('"stream":true')) {
      const events = ['{"id":"chunk"}', asked.includes('broken') ? refusal : '[DONE]'];
      return reply(200, 'text/event-stream', events.map((data) => `data: ${data}\n\n`).join(''));
    }
    const page = { id: 'good', object: 'list', data: [{ id: 'first' }, { id: 'second' }], has_more: false };
    return reply(200, 'application/json', JSON.stringify(page));
  });
}
