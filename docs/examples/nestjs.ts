// A NestJS application with advice on two providers and a controller. Injection, routes and guards work as before.
// Run: npx tsc -p docs/examples && node docs/examples/dist/nestjs.js
import 'reflect-metadata';
import {
  Controller,
  Delete,
  Get,
  Injectable,
  Module,
  NotFoundException,
  Param,
  ParseIntPipe,
  SetMetadata,
  UseGuards,
  type CanActivate,
  type ExecutionContext,
  type OnModuleInit,
} from '@nestjs/common';
import { NestFactory, Reflector } from '@nestjs/core';
import type { Method } from 'cglib-ts';
import { Before, annotatedWith, createAnnotation } from 'cglib-ts/aop';
import { AopModule } from 'cglib-ts/nestjs';

const Traced = createAnnotation('Traced');

@Injectable()
class TraceLog {
  write(line: string): void {
    console.log(`  ${line}`);
  }
}

/** An aspect is a provider like any other, so services are injected into it. */
@Injectable()
class Tracing {
  constructor(private readonly log: TraceLog) {}

  @Before(annotatedWith(Traced))
  trace(method: Method, args: unknown[]): void {
    this.log.write(`${method}(${args.join(', ')})`);
  }
}

@Injectable()
class OrderStore implements OnModuleInit {
  readonly #items = new Map<number, string>();

  onModuleInit(): void {
    this.#items.set(1, 'tea');
  }

  @Traced()
  async read(id: number): Promise<string | undefined> {
    return this.#items.get(id);
  }

  @Traced()
  async delete(id: number): Promise<void> {
    this.#items.delete(id);
  }
}

@Traced()
@Injectable()
class OrderService {
  constructor(private readonly store: OrderStore) {}

  async find(id: number): Promise<string> {
    const item = await this.store.read(id);
    if (item === undefined) throw new NotFoundException();
    return item;
  }

  async cancel(id: number): Promise<string> {
    const item = await this.find(id);
    await this.store.delete(id);
    return `cancelled ${item}`;
  }
}

/** A real guard would take the role from a session or a token. */
@Injectable()
class RoleGuard implements CanActivate {
  constructor(private readonly reflector: Reflector) {}

  canActivate(context: ExecutionContext): boolean {
    const role = this.reflector.get<string | undefined>('role', context.getHandler());
    return role === undefined || role === context.switchToHttp().getRequest().headers['x-role'];
  }
}

@Traced()
@Controller('orders')
@UseGuards(RoleGuard)
class OrderController {
  constructor(private readonly orders: OrderService) {}

  @Get(':id')
  show(@Param('id', ParseIntPipe) id: number): Promise<string> {
    return this.orders.find(id);
  }

  @Delete(':id')
  @SetMetadata('role', 'admin')
  cancel(@Param('id', ParseIntPipe) id: number): Promise<string> {
    return this.orders.cancel(id);
  }
}

@Module({
  imports: [AopModule],
  controllers: [OrderController],
  providers: [OrderService, OrderStore, TraceLog, Tracing],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error'] });
await app.listen(0, '127.0.0.1');
const origin = await app.getUrl();

for (const [method, role] of [
  ['GET', 'guest'],
  ['DELETE', 'guest'],
  ['DELETE', 'admin'],
  ['GET', 'guest'],
]) {
  console.log(`${method} /orders/1 as ${role}`);
  const response = await fetch(`${origin}/orders/1`, { method, headers: { 'x-role': role } });
  const text = await response.text();
  console.log(`  -> ${response.status} ${response.ok ? text : response.statusText}`);
}

await app.close();
