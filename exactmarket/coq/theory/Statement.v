(** A market and a result as tables of rationals, and the claims that a certificate can make of
    them. With Sums.v, Market.v and Limits.v, this is all that the reader of a theorem must trust.
    Agents, items and limits count from 0. Names are only labels. *)
From Coq Require Export String List Bool NArith QArith_base.
From ExactMarket Require Export Limits.
Export ListNotations.
Open Scope R_scope.

Record stated_item := Item { item_name : string; item_capacity : Q }.

Record stated_agent := Agent {
  agent_name : string;
  agent_count : positive;
  agent_demand : Q;
  agent_budget : Q;
  agent_values : list Q
}.

Record stated_market := { market_items : list stated_item; market_agents : list stated_agent }.

Definition at_index (row : list Q) (k : nat) : Q := nth k row 0%Q.
Definition item_at T j := nth j (market_items T) (Item "" 0).
Definition agent_at T i := nth i (market_agents T) (Agent "" 1 0 0 []).

Definition market_of (T : stated_market) : market := {|
  agents := List.length (market_agents T);
  items := List.length (market_items T);
  value i j := Q2R (at_index (agent_values (agent_at T i)) j);
  capacity j := Q2R (item_capacity (item_at T j));
  count i := Q2R (Zpos (agent_count (agent_at T i)) # 1);
  demand i := Q2R (agent_demand (agent_at T i));
  budget i := Q2R (agent_budget (agent_at T i))
|}.

(** * Results *)

Record stated_share := Share { share_item : N; share_amount : Q }.

Record stated_result := {
  digits : N;
  prices : list Q;
  shares : list (list stated_share);  (* for each agent; an item that is not listed is exactly 0 *)
  utilities : list Q
}.

(** Half a unit of the last digit. *)
Definition tolerance (D : stated_result) : Q := 1 / inject_Z (2 * 10 ^ Z.of_N (digits D)).
Definition near D (x : R) (decimal : Q) := Rabs (x - Q2R decimal) <= Q2R (tolerance D).

Definition share_at (row : list stated_share) (j : nat) : option stated_share :=
  let index := N.of_nat j in find (fun listed => (share_item listed =? index)%N) row.

(** The table [D] shows the prices [p], the shares [s] and their utilities. *)
Record shows (D : stated_result) (M : market) (p : nat -> R) (s : nat -> nat -> R) : Prop := {
  shows_prices : forall j, item M j -> near D (p j) (at_index (prices D) j);
  shows_shares : forall i j, agent M i -> item M j ->
    match share_at (nth i (shares D) []) j with
    | Some listed => near D (s i j) (share_amount listed)
    | None => s i j = 0
    end;
  shows_utilities : forall i, agent M i -> near D (utility M i (s i)) (at_index (utilities D) i)
}.

(** The claim of the format exactmarket/1. *)
Definition has_equilibrium (T : stated_market) (D : stated_result) : Prop :=
  exists p s, equilibrium (market_of T) p s /\ shows D (market_of T) p s.

(** The claim of the format exactmarket/1-weak. *)
Definition has_weak_equilibrium (T : stated_market) (D : stated_result) : Prop :=
  exists p s, weak_equilibrium (market_of T) p s /\ shows D (market_of T) p s.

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

(** The rest of a result with limits. Forcing prices are exact, and 0 where the lists end. *)
Record stated_charges := {
  limit_prices : list Q;  (* of the shared limits *)
  allowances : list Q;
  forcing_prices : list Q;
  forcing_limit_prices : list Q
}.

Definition forcing_of (C : stated_charges) : pricing := {|
  of_item j := Q2R (at_index (forcing_prices C) j);
  of_limit k := Q2R (at_index (forcing_limit_prices C) k)
|}.

(** The claim of the format exactmarket/2. *)
Definition has_limited_equilibrium T U (D : stated_result) (C : stated_charges) : Prop :=
  let M := market_of T in
  let L := limits_of U in
  exists P a s,
    limited_equilibrium M L P (forcing_of C) a s /\ shows D M (of_item P) s /\
    (forall k, (k < shared_limits L)%nat -> near D (of_limit P k) (at_index (limit_prices C) k)) /\
    (forall i, agent M i -> near D (a i) (at_index (allowances C) i)).
