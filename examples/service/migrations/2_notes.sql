-- up
alter table tools add column notes text comment 'What a borrower should know';

-- down
alter table tools drop column notes;
