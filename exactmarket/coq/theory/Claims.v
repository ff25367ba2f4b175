(** What it means that a claim holds in every equilibrium. With the files that it builds on, this is
    all that the reader of such a theorem must trust. *)
From ExactMarket Require Export Stated.

Record names := { agent_names : list string; item_names : list string }.

Definition names_in {number} (T : @table number) : names :=
  {| agent_names := map agent_name (market_agents T);
     item_names := map item_name (market_items T) |}.

Fixpoint position (name : string) (all : list string) : nat :=
  match all with
  | [] => O
  | first :: rest => if String.eqb first name then O else S (position name rest)
  end.

(** A claim is about each item's price, each agent's share of each item, each agent's utility, and
    the welfare, which is the sum of everyone's utilities. *)
Definition assertion := (string -> R) -> (string -> string -> R) -> (string -> R) -> R -> Prop.

Definition is_true (claim : assertion) (M : market) (N : names) p (s : nat -> nat -> R) : Prop :=
  let row name := position name (agent_names N) in
  let column name := position name (item_names N) in
  claim (fun what => p (column what))
        (fun who what => s (row who) (column what))
        (fun who => utility M (row who) (s (row who)))
        (sum (agents M) (fun i => count M i * utility M i (s i))).

Inductive scope := LeastPriceZero | AllPrices.

Definition in_scope (S : scope) (M : market) (p : nat -> R) : Prop :=
  match S with
  | LeastPriceZero => exists j, item M j /\ available M j /\ p j = 0
  | AllPrices => True
  end.

Definition in_every_equilibrium M N S (claim : assertion) : Prop :=
  forall p s, equilibrium M p s -> in_scope S M p -> is_true claim M N p s.

(** * Limits *)

(** Forcing prices clear at some allocation that keeps the limits and uses only bundles on offer. *)
Definition is_forcing M L (Y : pricing) : Prop :=
  exists s, keeps_limits M L s /\ limits_clear M L Y s /\
            forall i, agent M i -> on_offer M L Y i (s i).

(** No other forcing prices withhold a bundle that [Y] leaves on offer. *)
Definition strongest M L (Y : pricing) : Prop :=
  forall Y', is_forcing M L Y' ->
  forall i y, agent M i -> on_offer M L Y i y -> on_offer M L Y' i y.

Definition in_every_limited_equilibrium M L N S (claim : assertion) : Prop :=
  forall P Y a s, limited_equilibrium M L P Y a s -> strongest M L Y ->
                  in_scope S M (of_item P) -> is_true claim M N (of_item P) s.

(** * Misreports *)

(** The market in which row [liar] reports other values. *)
Definition reporting (M : market) (liar : nat) (report : nat -> R) : market := {|
  agents := agents M; items := items M;
  value i := if Nat.eqb i liar then report else value M i;
  capacity := capacity M; count := count M; demand := demand M; budget := budget M
|}.

(** The equilibria are those of the report. The claim's utilities are the true ones, of [M]. *)
Definition whatever_is_reported M N (who : string) S (claim : assertion) : Prop :=
  forall report p s,
    equilibrium (reporting M (position who (agent_names N)) report) p s ->
    in_scope S M p -> is_true claim M N p s.

Definition whatever_is_reported_within_limits M L N (who : string) S (claim : assertion) : Prop :=
  forall report P Y a s,
    let reported := reporting M (position who (agent_names N)) report in
    limited_equilibrium reported L P Y a s -> strongest reported L Y ->
    in_scope S M (of_item P) -> is_true claim M N (of_item P) s.
