(** Markets with limits, and their equilibria. A market is as in Market.v; this adds its rules. *)
From ExactMarket Require Export Market.

(** Bounds on the units of some items that some agents hold. *)
Record limit := {
  binds : nat -> bool;  (* the agents *)
  lists : nat -> bool;  (* the items *)
  minimum : option R;
  maximum : option R
}.

Record limits := {
  barred : nat -> nat -> bool;  (* whether agent i may not have item j *)
  once : nat -> bool;           (* whether nobody may have more than one unit of item j *)
  own_limits : nat;
  own : nat -> limit;           (* each holds for each of its agents alone *)
  shared_limits : nat;
  shared : nat -> limit         (* each holds for all of its agents together *)
}.

(** A price for each item, and one for each shared limit. *)
Record pricing := { of_item : nat -> R; of_limit : nat -> R }.

Definition when (test : bool) (x : R) : R := if test then x else 0.

Definition within (l : limit) (amount : R) :=
  (forall least, minimum l = Some least -> least <= amount) /\
  (forall most, maximum l = Some most -> amount <= most).

(** A limit's price is positive only at its maximum, and negative only at its minimum. *)
Definition justified (l : limit) (amount price : R) :=
  (0 < price -> maximum l = Some amount) /\ (price < 0 -> minimum l = Some amount).

Section Definitions.
  Variables (M : market) (L : limits).

  (** How much of the limit's items is in the bundle [y], and in the allocation [s]. *)
  Definition units (l : limit) (y : nat -> R) := sum (items M) (fun j => when (lists l j) (y j)).
  Definition used (l : limit) (s : nat -> nat -> R) :=
    sum (agents M) (fun i => when (binds l i) (count M i * units l (s i))).

  Record allowed i (y : nat -> R) : Prop := {
    allowed_bundle : bundle M i y;
    allowed_bars : forall j, item M j -> barred L i j = true -> y j = 0;
    allowed_once : forall j, item M j -> once L j = true -> y j <= 1;
    allowed_own : forall k, (k < own_limits L)%nat -> binds (own L k) i = true ->
                            within (own L k) (units (own L k) y)
  }.

  Record keeps_limits (s : nat -> nat -> R) : Prop := {
    keeps_capacities : feasible M s;
    keeps_own : forall i, agent M i -> allowed i (s i);
    keeps_shared : forall k, (k < shared_limits L)%nat -> within (shared L k) (used (shared L k) s)
  }.

  (** What agent [i] pays for a unit of item [j]. *)
  Definition paid (P : pricing) i j :=
    of_item P j + sum (shared_limits L) (fun k =>
      when (lists (shared L k) j) (when (binds (shared L k) i) (of_limit P k))).

  Definition limits_clear (P : pricing) s :=
    clears M (of_item P) s /\
    forall k, (k < shared_limits L)%nat ->
              justified (shared L k) (used (shared L k) s) (of_limit P k).

  (** [x] is one of the [choices], and none of them costs less at the prices [p]. *)
  Definition least_costly (choices : (nat -> R) -> Prop) (p x : nat -> R) :=
    choices x /\ forall y, choices y -> cost M p x <= cost M p y.

  (** The bundles on offer to her are the cheapest allowed ones at the forcing prices [Y].
      If those are all 0, every allowed bundle is on offer. No allocation that keeps the limits
      gives her another. *)
  Definition on_offer (Y : pricing) i := least_costly (allowed i) (paid Y i).

  (** She can pay for [x] with this [money], and for none of the [choices] that is better. *)
  Definition best_of (choices : (nat -> R) -> Prop) (p : nat -> R) (money : R) i x :=
    cost M p x <= money /\
    forall y, choices y -> cost M p y <= money -> utility M i y <= utility M i x.

  Definition cheapest_of (choices : (nat -> R) -> Prop) (p : nat -> R) i x :=
    forall y, choices y -> utility M i x <= utility M i y -> cost M p x <= cost M p y.

  (** At the prices [P], with forcing prices [Y] and allowances [a]. *)
  Record limited_equilibrium (P Y : pricing) (a : nat -> R) (s : nat -> nat -> R) : Prop := {
    is_feasible : keeps_limits s;
    prices_clear : limits_clear P s;
    forcing_clears : limits_clear Y s;
    holds_on_offer : forall i, agent M i -> on_offer Y i (s i);
    allowance_is_least : forall i, agent M i ->
      exists z, least_costly (on_offer Y i) (paid P i) z /\ cost M (paid P i) z = a i;
    holds_best : forall i, agent M i ->
      best_of (on_offer Y i) (paid P i) (budget M i + a i) i (s i);
    holds_cheapest : forall i, agent M i -> cheapest_of (on_offer Y i) (paid P i) i (s i)
  }.
End Definitions.
