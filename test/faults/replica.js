// One replica, as a process of its own. It runs the built package, and takes the user from a header.
import { Controller, Get, Module, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ExpressAdapter } from '@nestjs/platform-express';
import { TypeOrmModule } from '@nestjs/typeorm';
import { OAuth2Authentication, OAuthModule } from 'nestjs-oauth-toolkit';

const { connection, options, port } = JSON.parse(process.env.REPLICA);

class ApiController {
  me() {
    return {};
  }
}
Reflect.decorate(
  [Get('me'), UseGuards(OAuth2Authentication)],
  ApiController.prototype,
  'me',
  Object.getOwnPropertyDescriptor(ApiController.prototype, 'me'),
);
Controller('api')(ApiController);

const users = {
  currentUser: ({ headers }) => headers['x-user'] && { id: headers['x-user'] },
  findById: (id) => ({ id }),
};

class ReplicaModule {}
Module({
  imports: [
    TypeOrmModule.forRoot({ ...connection, autoLoadEntities: true }),
    OAuthModule.forRoot({ ...options, users }),
  ],
  controllers: [ApiController],
})(ReplicaModule);

const app = await NestFactory.create(
  ReplicaModule,
  process.env.ADAPTER === 'fastify' ? new FastifyAdapter() : new ExpressAdapter(),
);
await app.listen(port, '127.0.0.1');
