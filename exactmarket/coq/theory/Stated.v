(** A market and its limits as tables, which is how a theorem shows them.
    Agents, items and limits count from 0. *)
From Coq Require Export String List Bool NArith QArith_base.
From ExactMarket Require Export Limits.
Export ListNotations.
Open Scope R_scope.

(** The numbers are rationals, or real expressions in the parameters of a family of markets. *)
Record stated_item {number : Type} := Item { item_name : string; item_capacity : number }.

Record stated_agent {number : Type} := Agent {
  agent_name : string;
  agent_count : positive;
  agent_demand : Q;
  agent_budget : number;
  agent_values : list number
}.

Record table {number : Type} := {
  market_items : list (@stated_item number);
  market_agents : list (@stated_agent number)
}.

Definition item_in {number} (zero : number) T j := nth j (market_items T) (Item _ "" zero).
Definition agent_in {number} (zero : number) T i :=
  nth i (market_agents T) (Agent _ "" 1 0 zero []).
Arguments Item {number}.
Arguments Agent {number}.

Definition market_in {number} (zero : number) (real : number -> R) (T : table) : market := {|
  agents := List.length (market_agents T);
  items := List.length (market_items T);
  value i j := real (nth j (agent_values (agent_in zero T i)) zero);
  capacity j := real (item_capacity (item_in zero T j));
  count i := Q2R (Zpos (agent_count (agent_in zero T i)) # 1);
  demand i := Q2R (agent_demand (agent_in zero T i));
  budget i := real (agent_budget (agent_in zero T i))
|}.

Definition stated_market := @table Q.
Definition market_of (T : stated_market) : market := market_in 0%Q Q2R T.

Definition real_table := @table R.
Definition real_market_of (T : real_table) : market := market_in 0 (fun x => x) T.

(** * Limits *)

Inductive whom := Everyone | Only (indices : list N).
Inductive repeats := AnyAmount | OnceExcept (indices : list N).

Record stated_limit := Limit {
  limit_name : string;
  limit_agents : whom;
  limit_items : list N;
  limit_minimum : option Q;
  limit_maximum : option Q
}.

Record stated_limits := {
  bars : list (list N);  (* for each agent, the items that she may not have *)
  repetition : repeats;
  each_alone : list stated_limit;
  all_together : list stated_limit
}.

Definition among (indices : list N) (k : nat) : bool := existsb (N.eqb (N.of_nat k)) indices.

Definition limit_at (stated : list stated_limit) k := nth k stated (Limit "" Everyone [] None None).

Definition limit_of (l : stated_limit) : limit := {|
  binds i := match limit_agents l with Everyone => true | Only some => among some i end;
  lists := among (limit_items l);
  minimum := option_map Q2R (limit_minimum l);
  maximum := option_map Q2R (limit_maximum l)
|}.

Definition limits_of (U : stated_limits) : limits := {|
  barred i := among (nth i (bars U) []);
  once j := match repetition U with AnyAmount => false | OnceExcept some => negb (among some j) end;
  own_limits := List.length (each_alone U);
  own k := limit_of (limit_at (each_alone U) k);
  shared_limits := List.length (all_together U);
  shared k := limit_of (limit_at (all_together U) k)
|}.

Definition no_limits :=
  {| bars := []; repetition := AnyAmount; each_alone := []; all_together := [] |}.

Definition at_index (row : list Q) (k : nat) : Q := nth k row 0%Q.

(** Prices of items and of shared limits, which are 0 where the lists end. *)
Definition pricing_of (on_items on_limits : list Q) : pricing := {|
  of_item j := Q2R (at_index on_items j);
  of_limit k := Q2R (at_index on_limits k)
|}.
