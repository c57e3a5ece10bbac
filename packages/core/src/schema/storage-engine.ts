/** Whether a table's storage engine keeps what a failed statement or a rollback should undo. */
export const isNonTransactional = ({ engine = '' }: { readonly engine?: string | undefined }): boolean =>
  /myisam|^(aria|memory|csv|archive|federated|connect)$/i.test(engine);
