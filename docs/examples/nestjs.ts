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
import { advise, annotatedWith, autoProxy, createAnnotation, type Advisor } from 'cglib-ts/aop';

const Traced = createAnnotation('Traced');

const advisors: Advisor[] = [
  {
    pointcut: annotatedWith(Traced),
    advice: {
      before: (method, args) =>
        console.log(`  ${method.declaringClass.name}.${String(method.name)}(${args.join(', ')})`),
    },
  },
];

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

const withAdvice = autoProxy(advisors);

@Module({
  // advise() gives a class, which Nest constructs and injects. Calls on `this` are advised too.
  controllers: [advise(OrderController, advisors)],
  providers: [
    { provide: OrderService, useClass: advise(OrderService, advisors) },
    // autoProxy() is for an object that exists already.
    { provide: OrderStore, useFactory: () => withAdvice(new OrderStore()) },
  ],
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
