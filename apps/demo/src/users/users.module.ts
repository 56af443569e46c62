import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DemoUsers } from './demo-users.js';
import { LoginController } from './login.controller.js';
import { DemoSession } from './session.entity.js';

@Module({
  imports: [TypeOrmModule.forFeature([DemoSession])],
  controllers: [LoginController],
  providers: [DemoUsers],
  exports: [DemoUsers],
})
export class UsersModule {}
