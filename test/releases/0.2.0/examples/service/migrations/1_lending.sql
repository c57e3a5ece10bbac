-- up
create table members (
  id int auto_increment primary key,
  email varchar(200) not null unique,
  name varchar(100) not null
) collate utf8mb4_general_ci;

create table tools (
  id int auto_increment primary key,
  name varchar(100) not null,
  category enum ('garden', 'kitchen', 'workshop') not null,
  deposit decimal(6, 2) not null default 0
) collate utf8mb4_general_ci;

create table loans (
  id int auto_increment primary key,
  tool_id int not null,
  member_id int not null,
  lent_at datetime not null default current_timestamp,
  returned_at datetime,
  foreign key (tool_id) references tools (id),
  foreign key (member_id) references members (id)
);

