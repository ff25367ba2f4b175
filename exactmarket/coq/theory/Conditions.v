(** The conditions that the checker proves, for a market with limits. A plain market has none.

    They mirror Limits.v and Optimality.v, with expressions in the place of real numbers.
    Soundness.v shows that they imply what they mirror. *)
From ExactMarket Require Export Statement Signs.

(** * The evidence, none of which is trusted *)

(** The numbers of [Optimality.dual_proves_on_offer]. *)
Record dual_numbers := Dual { force : expr; level : expr; multiplier : nat -> expr }.

Record witness := Witness {
  holding : nat -> expr;            (* her shares *)
  weight : expr;                    (* λ *)
  choice : dual_numbers;            (* her bundle has the least charge *)
  satiation : option dual_numbers;  (* and the greatest value, if she is to keep some money *)
  forced : dual_numbers;            (* and the least cost at the forcing prices *)
  allowance : expr;
  frugal : nat -> expr;             (* a bundle on offer that costs her allowance *)
  frugality : dual_numbers          (* no bundle on offer costs less *)
}.

Record evidence := {
  signs : arithmetic;
  item_price : nat -> expr;
  limit_price : nat -> expr;
  witness_of : nat -> witness
}.

(** * Limits, indexed both ways so that sums skip what a limit does not list *)

(** [f], with its first [n] values computed once. *)
Definition remember {A} (n : nat) (f : nat -> A) : nat -> A :=
  let table := map f (seq 0 n) in
  fun k => match nth_error table k with Some a => a | None => f k end.

Record family := {
  size : nat;
  member : nat -> stated_limit;
  items_listed : nat -> list nat;
  limits_listing : nat -> list nat
}.

Definition family_of (m : nat) (stated : list stated_limit) : family :=
  let n := List.length stated in
  let listed k := among (limit_items (limit_at stated k)) in
  {| size := n;
     member := limit_at stated;
     items_listed := remember n (fun k => filter (listed k) (seq 0 m));
     limits_listing := remember m (fun j => filter (fun k => listed k j) (seq 0 n)) |}.

Definition applies (l : stated_limit) (i : nat) :=
  match limit_agents l with Everyone => true | Only some => among some i end.

Definition total_over (indices : list nat) (f : nat -> expr) :=
  fold_right (fun k => expr_add (f k)) Zero indices.

Definition units_in (F : family) k (x : nat -> expr) := total_over (items_listed F k) x.

Definition surcharge_in (F : family) i (price : nat -> expr) j :=
  total_over (limits_listing F j) (fun k => if applies (member F k) i then price k else Zero).

(** * The conditions *)

Declare Scope condition_scope.
Infix "&" := Both (at level 61, right associativity) : condition_scope.
Local Open Scope condition_scope.

Definition at_most a b := Nonnegative (Sub b a).
Definition equal a b := Vanishes (Sub a b).
Definition provided (test : bool) c := if test then c else Always.

Definition bounded (l : stated_limit) amount :=
  match limit_minimum l with Some q => at_most (rational q) amount | None => Always end &
  match limit_maximum l with Some q => at_most amount (rational q) | None => Always end.

Definition priced (l : stated_limit) amount price :=
  let reached bound := match bound with Some q => equal amount (rational q) | None => Never end in
  Either (at_most price Zero) (reached (limit_maximum l)) &
  Either (Nonnegative price) (reached (limit_minimum l)).

Definition within_margin (margin x : expr) (decimal : Q) :=
  let error := Sub x (rational decimal) in at_most error margin & Nonnegative (Add error margin).

Section Market.
  Variables (T : stated_market) (U : stated_limits) (D : stated_result) (C : stated_charges).
  Variables (E : evidence) (Own Shared : family) (n m : nat) (margin : expr).

  Definition scalar (c x : nat -> expr) := total m (fun j => expr_mul (c j) (x j)).
  Definition seats j := item_capacity (item_at T j).
  Definition has_seats j := (0 <? Qnum (seats j))%Z.
  Definition row_of (entries : list Q) j := rational (at_index entries j).

  Definition only_once j :=
    match repetition U with AnyAmount => false | OnceExcept some => negb (among some j) end.

  Section Agent.
    Variables (i : nat) (row : stated_agent) (her_bars : list N) (W : witness).

    Definition usable j := if has_seats j then negb (among her_bars j) else false.

    Definition is_allowed (x : nat -> expr) :=
      Rule "share" (Every m (fun j =>
        if usable j then Nonnegative (x j) & provided (only_once j) (at_most (x j) (Int 1))
        else Vanishes (x j))) &
      Rule "demand" (equal (total m x) (rational (agent_demand row))) &
      Rule "own limit" (Every (size Own) (fun k =>
        provided (applies (member Own k) i) (bounded (member Own k) (units_in Own k x)))).

    Definition pays (p q : nat -> expr) j := expr_add (p j) (surcharge_in Shared i q j).
    Definition price := pays (item_price E) (limit_price E).
    Definition forcing := pays (row_of (forcing_prices C)) (row_of (forcing_limit_prices C)).

    Definition is_settled j held reduced :=
      Either (Vanishes held & Nonnegative reduced)
     (Either (Vanishes reduced)
             (if only_once j then equal held (Int 1) & at_most reduced Zero else Never)).

    Definition is_dual (name : string) (c x : nat -> expr) (d : dual_numbers) :=
      Rule name (Every m (fun j =>
        provided (usable j) (is_settled j (x j)
          (Sub (expr_add (c j) (surcharge_in Own i (multiplier d) j)) (level d))))) &
      Rule (name ++ " multiplier") (Every (size Own) (fun k =>
        provided (applies (member Own k) i)
                 (priced (member Own k) (units_in Own k x) (multiplier d k)))).

    Definition is_offer_dual name c x d :=
      is_dual name (fun j => expr_add (c j) (expr_mul (force d) (forcing j))) x d.

    Definition charges (p : nat -> expr) (weight : expr) j :=
      Sub (p j) (expr_mul weight (row_of (agent_values row) j)).

    Definition least_charge :=
      Rule "weight" (Positive (weight W)) &
      is_offer_dual "best" (charges price (weight W)) (holding W) (choice W).

    (** A weak claim asks nothing of a satiated agent but that she can pay. *)
    Definition chooses (weak : bool) :=
      let spent := scalar price (holding W) in
      let money := Add (rational (agent_budget row)) (allowance W) in
      is_allowed (holding W) & is_dual "forcing" forcing (holding W) (forced W) &
      match satiation W with
      | None => least_charge & Rule "budget" (equal spent money)
      | Some d =>
          provided (negb weak) least_charge & Rule "budget" (at_most spent money) &
          is_offer_dual "satiation" (charges (fun _ => Zero) (Int 1)) (holding W) d
      end.

    Definition allowance_is_due :=
      is_allowed (frugal W) & is_offer_dual "allowance" price (frugal W) (frugality W) &
      Rule "allowance" (equal (scalar forcing (frugal W)) (scalar forcing (holding W)) &
                        equal (scalar price (frugal W)) (allowance W)) &
      Rule "allowance decimal" (within_margin margin (allowance W) (at_index (allowances C) i)).

    Definition shown_for_her :=
      let listed := nth i (shares D) [] in
      Rule "share decimal" (Every m (fun j =>
        match share_at listed j with
        | Some stated => within_margin margin (holding W j) (share_amount stated)
        | None => Vanishes (holding W j)
        end)) &
      Rule "utility decimal" (within_margin margin
        (scalar (row_of (agent_values row)) (holding W)) (at_index (utilities D) i)).
  End Agent.

  Definition by_counts (f : nat -> expr) :=
    total n (fun i =>
      match f i with
      | Zero => Zero
      | each => Mul (rational (Zpos (agent_count (agent_at T i)) # 1)) each
      end).

  Definition item_clears j :=
    let sold := by_counts (fun i => holding (witness_of E i) j) in
    let cleared p := Nonnegative p & Either (Vanishes p) (equal sold (rational (seats j))) in
    Rule "capacity" (at_most sold (rational (seats j))) &
    Rule "clearing" (cleared (item_price E j)) &
    Rule "forcing clearing" (cleared (row_of (forcing_prices C) j)) &
    Rule "price decimal" (within_margin margin (item_price E j) (at_index (prices D) j)).

  Definition limit_clears k :=
    let l := member Shared k in
    let amount := by_counts (fun i =>
      if applies l i then units_in Shared k (holding (witness_of E i)) else Zero) in
    Rule "shared limit" (bounded l amount) &
    Rule "limit price" (priced l amount (limit_price E k)) &
    Rule "forcing limit price" (priced l amount (row_of (forcing_limit_prices C) k)) &
    Rule "limit price decimal"
      (within_margin margin (limit_price E k) (at_index (limit_prices C) k)).

  (** Where no allowances are due, each must be 0. *)
  Definition agent_agrees (weak allowances_due : bool) i :=
    let row := agent_at T i in
    let her_bars := nth i (bars U) [] in
    let W := witness_of E i in
    chooses i row her_bars W weak &
    (if allowances_due then allowance_is_due i row her_bars W
     else Rule "allowance" (Vanishes (allowance W))) &
    shown_for_her i row W.

  Definition market_agrees weak allowances_due :=
    Every n (agent_agrees weak allowances_due) & Every m item_clears &
    Every (size Shared) limit_clears.
End Market.

Definition conditions T U D C E (weak allowances_due : bool) : condition :=
  let n := List.length (market_agents T) in
  let m := List.length (market_items T) in
  market_agrees T U D C E (family_of m (each_alone U)) (family_of m (all_together U)) n m
                (rational (tolerance D)) weak allowances_due.
